"""The guess of a code page, from the few words that a table or a network has."""

import pytest
from paths import FILES

from wdsdesigner.formats.encodings import decoded


def test_a_korean_label_is_not_taken_for_chinese():
    data = (FILES / "cells" / "korean.csv").read_bytes()
    text, notices = decoded(data, "korean.csv")
    assert text == data.decode("cp949")
    assert "read as Korean (cp949)" in notices[0]


@pytest.mark.parametrize(
    ("page", "words"),
    [
        ("cp949", "관경,단가,조도"),
        ("cp949", "소구경 배관"),
        ("gbk", "管道"),
        # These are also Korean syllables, byte for byte.
        ("gbk", "管径,单价,粗糙度,规格"),
        ("gbk", "单价,价格,编号"),
        ("gbk", "球墨铸铁管,公称直径,壁厚"),
        ("big5", "管徑,單價,規格,節點,高程,材料"),
        ("cp932", "ポンプ"),
        ("cp932", "配管,口径,単価,管種,鋳鉄管,節点,標高"),
        ("cp1251", "Школа"),
        ("cp1251", "Диаметр,Цена,Труба стальная"),
        ("cp1251", "ТРУБА,ДИАМЕТР,СТОИМОСТЬ"),
        ("cp1253", "Διάμετρος,Τιμή,Σωλήνας"),
        ("cp1255", "קוטר הצינור,מחיר למטר,חומר"),
        ("cp1256", "القطر,السعر,نوع الأنبوب"),
        ("cp874", "ขนาดท่อ,ราคาต่อเมตร,วัสดุ"),
        ("cp1252", "Größe,Côté à coller,Estação,Ñandú"),
        ("cp1252", "Ø110,½”,m³/h,€/m,45°,µm,1\xa0240,5\xa0€"),
    ],
)
def test_a_code_page_is_told_from_a_few_words(page, words):
    text = f"{words}\nPE100,79.2,23.5\n"
    assert decoded(text.encode(page), "t.csv")[0] == text
