"""morphene for Pygments, which colours nbconvert's and Sphinx's pages."""

from pygments.lexer import include
from pygments.token import Comment, Keyword, Operator, Punctuation, String, Text

from ipymotley.editor.highlighting import CellLexer


class MorpheneLexer(CellLexer):
    """Colours commands, and strings and comments as the prelude reads them."""

    name = "morphene"
    aliases = ("morphene",)
    filenames = ("*.morphene",)
    mimetypes = ("text/x-morphene",)

    # Comments and strings are only rules, which a program may lack. So a command keeps its colour inside one,
    # and a mark that an arrow follows is being defined.
    tokens = {
        "commands": [("[→⇉∙]", Keyword), ("[⿸⿹]", Punctuation), ("[⿰-⿻☖☗←⇇∩∪∅]", Operator)],
        "root": [
            include("commands"),
            (";(?![→⇉])", Comment, "comment"),
            ("'(?![→⇉])(?=[^']*')", String, "single"),
            ('"(?![→⇉])(?=[^"]*")', String, "double"),
            (r"\w+|\s+|.", Text),
        ],
        "comment": [include("commands"), (r"\n", Text, "#pop"), (r"[\w ]+|.", Comment)],
        "single": [include("commands"), ("'", String, "#pop"), (r"[\w\s]+|.", String)],
        "double": [include("commands"), ('"', String, "#pop"), (r"[\w\s]+|.", String)],
    }
