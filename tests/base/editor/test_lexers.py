import nbformat
import pytest
from hypothesis import given
from hypothesis import strategies as st
from nbconvert import HTMLExporter
from pygments.lexers import get_lexer_by_name, get_lexer_for_filename, get_lexer_for_mimetype
from pygments.token import Error, Text

from ipymotley import Session
from support.samples import SAMPLES


def coloured(name, code):
    """Each token but plain text, as `Kind:text`. Neighbours of one kind are joined."""
    lexer = get_lexer_by_name(name)
    lexer.add_filter("tokenmerge")
    tokens = [(kind, text.strip()) for kind, text in lexer.get_tokens(code) if kind not in Text]
    return " | ".join(f"{kind[-1]}:{text}" for kind, text in tokens)


@pytest.mark.parametrize(
    ("name", "code", "expected"),
    [
        ("modal", "<> a?x ?: a<> ><", "Keyword:<> | Symbol:?x | Operator:?: | Keyword:><"),
        ("modal", r"?(12 a1 \n #t)", r"Keyword:? | Punctuation:( | Number:12 | Escape:\n | Punctuation:)"),
        (
            "modal",
            "?(?-) (a (b)\n?x) ?y <> () (c)",
            "Comment:?(?-) (a (b)\n?x) | Symbol:?y | Comment:<> () (c)",
        ),
        ("mosaic", "#a [x .. __ abc", "Tile:#a | Tile:[x"),
        ("mosaic", "[ o a_ # ]\n]", "Punctuation:[ | Keyword:o | Tile:a_ | Comment:# ] | Punctuation:]"),
        ("morphene", "⿸'→⿴'⇉", "Punctuation:⿸ | Keyword:→ | Operator:⿴ | Keyword:⇉"),
        ("morphene", '"a⇇" b ; it\'s\nc', 'String:"a | Operator:⇇ | String:" | Comment:; it\'s'),
        ("motiflang", "abcd\nabac\naaaa\naa", "Colour:abcd | Comment:abac | Colour:aaaa | Comment:aa"),
        ("motiflang", "🇫🇷🇮🇹\n🇫🇷🇫🇷", "Colour:🇫🇷🇮🇹 | Colour:🇫🇷🇫🇷"),
        ("motiflang", "%asm\nfwd_if -1 pushy # a", "Namespace:%asm | Word:fwd_if | Number:-1 | Comment:# a"),
        ("motif", "808bd*2, ~ 2.5", "Symbol:808bd | Operator:*2 | Keyword:, | Number:2.5"),
        ("modal", "%steps 3\n%rules\na\n%trace", "Namespace:%steps | String:3 | Namespace:%rules"),
        ("modal", "%play\n%trace", ""),
        ("modal", "%traces", ""),
    ],
)
def test_tokens(name, code, expected):
    assert coloured(name, code) == expected


@pytest.mark.parametrize("name", SAMPLES)
def test_a_lexer_is_found_by_ending_and_by_mime_type(name):
    by_ending = get_lexer_for_filename("program" + Session(name).language.endings[0])
    assert type(by_ending) is type(get_lexer_for_mimetype(f"text/x-{name}")) is type(get_lexer_by_name(name))


PIECES = [*"ab1 \t\n\x0c()[]?:<>#;'\".%→⿸é", "%help", "%asm\n", "?(?-) (", "🇫🇷"]


@pytest.mark.parametrize("name", SAMPLES)
@given(st.lists(st.sampled_from(PIECES)).map("".join))
def test_any_text_is_kept_whole_and_is_no_error(name, code):
    """Sphinx refuses a block that has an error token."""
    read = ""
    for index, kind, text in get_lexer_by_name(name).get_tokens_unprocessed(code):
        assert (index, kind is Error) == (len(read), False)
        read += text
    assert read == code


@pytest.mark.parametrize("name", SAMPLES)
def test_nbconvert_colours_a_notebook(name):
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(f"%time\n{SAMPLES[name].program}")])
    notebook.metadata.language_info = {"name": name, "pygments_lexer": name}
    html, _ = HTMLExporter(template_name="basic").from_notebook_node(notebook)
    assert '<span class="kn">%time</span>' in html
