"""What to tell someone whose row contradicts a stored contract.

A correction says that the stored value was never true. Where something has changed since, it does harm.
"""

from django.utils.translation import gettext as _

from core.tables.reader import Row


def caution(column: str) -> str:
    """When not to correct that column, and what to do instead."""
    if column == "address":
        return _(
            "訂正は、住所の誤記を直すためのものです。引越しなら、この契約を解約し、新しい契約番号で登録してください。"
        )
    if column in ("meter_number", "meter_digits", "multiplier"):
        return _(
            "訂正すると、使用開始日からそのメーターだったことになります。交換したのなら、メーター交換として登録してください。"
        )
    if column in ("opening_reading", "opening_date"):
        return _(
            "訂正すると、最初の請求の使用量が変わります。その後の検針の結果なら、検針値として取り込んでください。"
        )
    if column in ("start_date", "end_date"):
        return _(
            "訂正すると、請求する期間が変わります。再契約や次の入居者の契約なら、新しい契約番号で登録してください。"
        )
    if column == "two_year_since":
        return _("訂正すると、これまでの割引も計算し直します。更新では、加入日は変わりません。")
    if column == "options":
        return _(
            "訂正すると、この欄にないオプションは初めからなかったことになります。途中でやめたのなら、コード@2024-04-01..2025-03-31 の形で最後の日を書いてください。"
        )
    if column == "opening_balance":
        return _("訂正すると、差額を元帳に記帳します。引継ぎの後の請求や入金は、この列に含めないでください。")
    if column == "email":
        return _("訂正すると、このお客さまのすべての契約のお知らせが、新しいアドレスに届きます。")
    if column == "mailing_address":
        return _("訂正すると、このお客さまのすべての契約の郵送物が、新しい住所に届きます。")
    return ""


def decided_since(row: Row, column: str) -> str:
    return _(
        "%(row)s行目: お客さま %(number)s の %(column)s は、お客さまか担当者が変更した内容と違うため、取り込んでいません。"
        "ファイルの方が新しければ、管理画面で変更してください。"
    ) % {"row": row.number, "number": row["customer_number"], "column": row.heading(column)}


def second_phone(row: Row, kept: str) -> str:
    return _(
        "%(row)s行目: お客さま %(number)s の電話番号が行によって違うため、%(phone)s を残しています。"
    ) % {
        "row": row.number,
        "number": row["customer_number"],
        "phone": kept,
    }


def option_backdated(row: Row) -> str:
    return _(
        "%(row)s行目: 契約 %(number)s の日付のないオプションは使用開始日にさかのぼり、発行済みの請求が再計算の対象になります。"
        "途中の日からなら、コード@2024-07-01 の形で書いてください。"
    ) % {"row": row.number, "number": row["contract_number"]}


def plan_corrected(contracts: str, bills: int) -> str:
    """Said before a plan or size is corrected, and after."""
    return _(
        "契約 %(contracts)s のプラン・容量の訂正は、使用開始日にさかのぼり、発行済みの請求 %(bills)s 件が再計算の対象になります。"
        "途中の日からの変更なら、訂正ではなく、管理画面の契約の手続き「プラン・契約の大きさの変更」で日付を指定してください。"
    ) % {"contracts": contracts, "bills": bills}


def other_name(number: str, name: str) -> str:
    return _(
        "お客さま番号 %(number)s は %(name)s 様のものです。取込では氏名を変えられません。"
        "新しい入居者など別の方には、新しいお客さま番号を付けてください。"
        "同じ方の改姓や誤記なら、管理画面の「氏名・名称の変更」で直し、ファイルの氏名と揃えてください。"
    ) % {"number": number, "name": name}


def other_holder(number: str) -> str:
    return _(
        "この契約のお客さまは %(number)s です。契約番号とお客さま番号を確かめてください。"
        "別の方の名義で使うのなら、この契約は書き換えず、新しい契約番号で登録します。"
        "承継した契約なら、ファイルのお客さま番号・氏名・連絡先・支払方法を、承継した方のものにしてください。"
    ) % {"number": number}


def deceased() -> str:
    return _(
        "死亡の連絡があったお客さまです。連絡先、同意、支払方法は、取込では戻せません。管理画面で承継を登録してください。"
    )


def other_plan_history() -> str:
    return _(
        "登録済みのプランの履歴と食い違います。途中の日からの変更は、管理画面の契約の手続き「プラン・契約の大きさの変更」で行います。"
        "履歴そのものの誤りは、契約の編集画面で直します。"
    )
