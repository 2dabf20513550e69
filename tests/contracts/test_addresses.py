import pytest

from billing.contracts.addresses import address_key

# Each row is one home, and no two rows are.
HOMES = [
    [
        "例町1丁目2番3号",
        "例町一丁目2番地の3",
        "例町1-2-3",
        "例町１ー２−３",
        "例町 1丁目 2-3",
        "例町一丁目二番三号",
        "〒810-0001 例町1‐02‐03",
    ],
    ["例町1-23", "例町1丁目23番地", "例町一丁目二十三番"],
    ["例町12-3", "例町十二丁目3"],
    ["例町123", "例町123番地", "大字例町百二十三番地"],
    [
        "例町1-2-3-101",
        "例町1-2-3 101号室",
        "例町1丁目2番3-101号",
        "例町1丁目2番3号101",
        "例町1-2-3 一〇一号室",
    ],
    ["例町1-2-3101"],
    ["例町1-2-31-01"],
    ["例町1-2-3-102"],
    ["例町1-2-3 コーポ三田A-101", "例町1丁目2番3号　ｺｰﾎﾟ三田 Ａ１０１号室"],
    ["例町1-2-3 コーポ三田B-101"],
    ["例町1-2-3 2階", "例町1-2-3 2F"],
    ["例町1-2-3-2"],
    ["例町1-2-3 2号棟101", "例町1-2-3 2棟101号室"],
    ["霞ヶ関1", "霞ケ関1", "霞が関1", "霞ヵ関1"],
    ["三ヶ森1", "三ケ森1"],
    ["堀之内1", "堀の内1", "堀ノ内1"],
    ["北二十四条西2-1", "北24条西2丁目1"],
    ["三番町5", "3番町5"],
    ["四番町5"],
]


@pytest.mark.parametrize("spellings", HOMES, ids=lambda spellings: spellings[0])
def test_every_spelling_of_a_home_has_one_key(spellings):
    assert len(set(map(address_key, spellings))) == 1


def test_different_homes_have_different_keys():
    assert len({address_key(spellings[0]) for spellings in HOMES}) == len(HOMES)


@pytest.mark.parametrize("address", ["十十町1", "八百八十八千2", "-", "千" * 200, "千 " * 100])
def test_any_text_has_a_key_that_fits(address):
    assert len(address_key(address)) <= 300
