"""Text from bytes: by the file's own mark, by the user's word, or by a guess that is owned up to."""

import codecs
import re

from wdsdesigner.model.errors import InputError, counted

CODE_PAGES = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp1257": "Baltic",
    "cp1258": "Vietnamese",
    "cp874": "Thai",
    "gbk": "Simplified Chinese",
    "big5": "Traditional Chinese",
    "cp932": "Japanese",
    "cp949": "Korean",
}
GUESS_ADVICE = "If names look wrong, choose another encoding."  # in the notice of every guessed code page
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# The five bytes that Windows-1252 lacks keep their Latin-1 meaning, so IDs stay distinct.
_WESTERN = {byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 160)}
_OTHER_LATIN = ("cp1250", "cp1254", "cp1257", "cp1258")  # a few accents do not tell them from Western
_IN_CHARDET = {"gbk": "gb18030", "big5": "big5hkscs"}
_PHRASE = re.compile(rb"[ @-~\x80-\xff]+")  # a character's second byte may be any of these
_FEWEST_BYTES = 10  # in words of another script than Latin, for statistics to count
_CLEAR_LEAD = 1.4


def _marked(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Unmarked UTF-16 of mostly Latin text has a zero in every other byte.
    start = data[:400].rstrip(b"\0")
    for zeros, encoding in ((start[1::2], "utf-16-le"), (start[::2], "utf-16-be")):
        if zeros.count(0) > 0.8 * len(zeros):
            return encoding
    return None


def _strictly(data: bytes, encoding: str) -> str:
    if encoding.startswith(("utf-16", "utf-32")):  # padding need not be a whole number of characters
        data = data.rstrip(b"\0") + b"\0" * 4
        data = data[: len(data) - len(data) % 4]
    return data.decode(encoding)


def _page_by_shape(data: bytes) -> str:
    """Accents stand singly among Latin letters; other scripts come as whole words of high bytes."""
    if len(re.findall(rb"(?:\x82[\x9f-\xf1]|\x83[\x40-\x96]){2}", data[:2_000_000])):  # kana
        return "cp932"
    words = re.findall(rb"[A-Za-z]*[\x80-\xff][A-Za-z\x80-\xff]*", data[:2_000_000])[:2000]
    runs = [run for word in words for run in re.findall(rb"[\x80-\xff]+", word)]
    if 2 * sum(len(run) for run in runs if len(run) > 3 or run in words) <= sum(map(len, runs)):
        return "cp1252"
    if all(len(run) % 2 == 0 for run in runs):
        # The common Chinese characters have their first byte here, and small Cyrillic letters do not.
        firsts = [byte for run in runs for byte in run[::2]]
        if sum(0xA1 <= byte <= 0xD7 for byte in firsts) > 0.8 * len(firsts):
            return "gbk"
    letters = sum(byte >= 0xC0 for run in runs if len(run) > 2 for byte in run)
    return "cp1251" if letters > 0.7 * sum(map(len, runs)) else "cp1252"


def _scores(sample: bytes) -> dict[str, float]:
    """How like a language the bytes are, in each code page that can hold them."""
    import chardet  # slow to load, and few files need it

    pages = {_IN_CHARDET.get(page, page): page for page in CODE_PAGES if page not in _OTHER_LATIN}
    found = chardet.detect_all(sample, ignore_threshold=True, include_encodings=pages, compat_names=False)
    return {pages[name]: each["confidence"] for each in found if (name := each["encoding"]) in pages}


def _likely_code_page(data: bytes) -> str:
    """Statistics tell more scripts apart than shape does, but err on accents and on a word or two."""
    by_shape = _page_by_shape(data)
    phrases = (phrase for phrase in _PHRASE.findall(data[:2_000_000]) if not phrase.isascii())
    sample = b",".join(dict.fromkeys(phrases))
    in_words = sum(map(len, set(re.findall(rb"[\x80-\xff]{3,}", sample))))
    if by_shape == "cp932" or in_words < _FEWEST_BYTES:
        return by_shape
    scores = _scores(sample)
    if by_shape == "cp1251":  # chardet hardly knows its capitals
        in_small_letters = sample.decode("cp1251", "ignore").lower().encode("cp1251")
        scores[by_shape] = _scores(in_small_letters).get(by_shape, 0)
    best = max(scores, key=scores.__getitem__, default=by_shape)
    return best if scores.get(best, 0) > _CLEAR_LEAD * scores.get(by_shape, 0) else by_shape


def _guessed(data: bytes, name: str) -> tuple[str, list[str]]:
    patchy = data.decode("utf-8", "replace")
    if len(re.findall(r"[^\0-\x7f\ufffd]", patchy)) > 3 * (stray := patchy.count("\ufffd")):
        return patchy, [f"{name} is UTF-8 but for {counted(stray, 'stray byte')}, shown as \ufffd."]
    page = _likely_code_page(data)
    try:
        text = data.decode(page)
    except UnicodeDecodeError:
        page = "cp1252"
        text = data.decode("latin-1").translate(_WESTERN)
    notice = f"{name} is not UTF-8 and was read as {CODE_PAGES[page]} ({page})."
    return text, [f"{notice} {GUESS_ADVICE}"]


def decoded(data: bytes, name: str, encoding: str | None = None) -> tuple[str, list[str]]:
    """Text with plain line ends, and notices. `encoding` is for a file that is not Unicode."""
    notices: list[str] = []
    try:
        "".encode(encoding or "utf-8")
        b"x".decode(encoding or "utf-8", "ignore")
    except (LookupError, ValueError) as error:
        raise InputError(
            f'"{encoding}" is not an encoding. Use one such as {", ".join(CODE_PAGES)}.'
        ) from error
    try:
        text = _strictly(data, _marked(data) or "utf-8")
    except UnicodeDecodeError:
        try:
            text, notices = (data.decode(encoding), []) if encoding else _guessed(data, name)
        except UnicodeError as error:
            line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise InputError(f"{name}, line {line}: this is not text in {encoding}.") from error
    return re.sub(r"\r\r?\n|\r", "\n", text.replace("\ufeff", "").rstrip("\0\x1a")), notices
