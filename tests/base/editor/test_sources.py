"""What the extension is built from. `make extension` brings it up to date."""

import json
import runpy
from importlib.metadata import version
from io import BytesIO
from itertools import combinations
from pathlib import Path

import pytest
from fontTools.ttLib import TTFont
from jupyter_client.kernelspec import get_kernel_spec
from PIL import Image, ImageChops, ImageDraw, ImageFont

from morphene_kernel.runtime.commands import KEYS
from support.samples import SAMPLES

EXTENSION = Path(__file__).parents[3] / "shared" / "labextension"
FONT = EXTENSION / "style" / "motley-glyphs.ttf"
GLYPHS = [key.glyph for key in KEYS]


def test_the_editor_knows_the_kernels_own_magics_instructions_and_colours():
    script = runpy.run_path(str(EXTENSION / "export_facts.py"))
    assert script["FILE"].read_text("utf-8") == script["facts"](), "run `make extension`"


def test_the_built_extension_has_the_version_of_the_kernels():
    built = json.loads((EXTENSION / "built" / "package.json").read_text("utf-8"))
    assert version("ipymotley").startswith(built["version"]), "run `make extension`"


def outlines(file):
    font = TTFont(file)
    return {chr(code): list(font["glyf"][name].coordinates) for code, name in font.getBestCmap().items()}


def test_the_font_is_what_its_script_draws_and_holds_every_command():
    drawn = runpy.run_path(str(EXTENSION / "draw_font.py"))["font"]()
    assert outlines(FONT) == outlines(BytesIO(drawn)), "run `make extension`"
    assert set(outlines(FONT)) == set(GLYPHS)


def test_no_two_commands_look_alike_at_the_size_of_code():
    def drawn(glyph):
        image = Image.new("L", (16, 16))
        ImageDraw.Draw(image).text((0, 0), glyph, 255, ImageFont.truetype(FONT, 13))
        return image

    for one, other in combinations(GLYPHS, 2):
        differing_pixels = sum(ImageChops.difference(drawn(one), drawn(other)).histogram()[128:])
        assert differing_pixels >= 12, (one, other)


@pytest.mark.parametrize("name", SAMPLES)
def test_a_kernelspec_has_its_logos(name):
    folder = Path(get_kernel_spec(name).resource_dir)
    assert (folder / "logo-svg.svg").read_bytes().startswith(b"<svg")
    for size in (32, 64):
        with Image.open(folder / f"logo-{size}x{size}.png") as logo:
            assert logo.size == (size, size)
