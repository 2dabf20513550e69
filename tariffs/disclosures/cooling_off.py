"""The notice that 特定商取引法 prescribes. All important matters get it, and no editor writes it."""

from collections.abc import Mapping

from core import blocks
from core.blocks import Block
from tariffs import contract_rules

TITLE = "クーリング・オフ"
CALL_TO_READ = "この書面の内容を、十分にお読みください。"
FOR_STAFF = "赤枠のお知らせは、Kenshin が特定商取引法の記載事項から作る文面です。申込みの経路や事業用かどうかを問わず、すべての契約に載せます。"


def notice(details: Mapping[str, str]) -> Block:
    """Items イ to ト of 特定商取引法施行規則 7条1項 and 47条1項, in that order."""
    days = contract_rules.COOLING_OFF_DAYS
    items = [
        f"契約書面（申込みの書面を先に受け取ったときは、その書面）を受け取った日を1日目として{days}日以内なら、"
        "書面または電磁的記録（電子メールなど）で、理由を問わず、申込みの撤回や契約の解除ができます。",
        "当社がクーリング・オフについて事実と違うことを告げたために誤解し、または当社の威迫で困惑して、期間内に行わなかったときは、"
        f"クーリング・オフができることを改めて知らせる当社の書面を受け取った日を1日目として{days}日以内なら、同じ方法で行えます。",
        "効力は、その書面や電磁的記録を発した時に生じます。",
        "当社は、損害賠償や違約金を請求しません。",
        "すでに供給を受けていても、その料金やそのほかの金銭を支払う必要はありません。",
        "すでにお支払いいただいた金銭は、速やかに全額をお返しします。",
        "土地や建物、そのほかの工作物の状態が変わっているときは、無償で元に戻すよう請求できます。",
    ]
    address = f"書面の送り先：{details['所在地']} {details['事業者名']}"
    return blocks.frame(
        [blocks.lead("クーリング・オフのお知らせ"), blocks.bullets(items), blocks.paragraph(address)],
        red=True,
    )
