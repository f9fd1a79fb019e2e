import pytest

from gis.read.encoding import decode_remarking

KOREAN = "경기도 양평군 인공습지,충청남도 공주시 하수처리시설,전라남도 순천시 갈대습지"


@pytest.mark.parametrize(
    ("page", "text"),
    [
        ("cp949", KOREAN),
        ("cp949", "서울 하수처리장,부산 인공습지,대구 갈대 습지"),
        ("cp874", "บึงประดิษฐ์ เชียงใหม่,ระบบบำบัดน้ำเสีย ภูเก็ต,เทศบาลนครขอนแก่น"),
        ("cp950", "高雄市人工濕地,臺北縣污水處理廠,屏東縣麟洛濕地"),
        ("koi8-r", "Очистные сооружения Москва,биоплато Тверь"),
    ],
)
def test_a_script_with_no_test_of_our_own_is_guessed_and_says_so(page, text):
    table = "id,name\n" + "".join(f"{n},{name}\n" for n, name in enumerate(text.split(",")))
    decoded, (remark,) = decode_remarking(table.encode(page), "a.csv")
    assert decoded == table
    assert remark.kind.severity == "warning"
    assert f"{page} (the guess of charset-normalizer)" in remark.message


@pytest.mark.parametrize(
    ("page", "text"),
    [
        ("cp1252", "St Mary’s – Aqua™ • bed,O’Neill’s ½ acre,£ 300"),
        ("gb18030", "人工湿地"),
        ("gb18030", "北京 人工湿地,上海污水处理厂,广东省深圳市"),
        ("cp1251", "биоплато"),
        ("cp1255", "אגן ירוק הוד השרון,מכון טיהור שפכים,נאות סמדר,קיבוץ לוטן"),
        ("cp1255", "אגן ירוק חדרה,נאות סמדר"),
        ("cp1250", "Łask,Żywiec"),
    ],
)
def test_the_second_opinion_does_not_spoil_a_good_guess(page, text):
    assert decode_remarking(text.encode(page), "a.csv")[0] == text


def test_a_label_in_the_project_settles_a_short_text():
    text, (remark,) = decode_remarking("인공습지".encode("cp949"), "a.csv", known=["인공습지"])
    assert (text, remark.kind.severity) == ("인공습지", "note")
