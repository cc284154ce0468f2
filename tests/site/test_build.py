"""What the build says when it cannot go on, and what it ships besides the app."""

import re
import tarfile

import pytest

from support import static_site


def refusal(*arguments, **environment):
    done = static_site.build(*arguments, **environment)
    assert done.returncode == 1
    (line,) = done.stderr.splitlines()
    return line


def test_a_missing_conda_client_is_named_in_one_line(tmp_path):
    said = refusal(tmp_path / "site", PATH=str(tmp_path), XDG_CACHE_HOME=str(tmp_path / "cache"))
    assert "micromamba, mamba or conda" in said


def test_a_wrong_folder_is_refused_and_nothing_is_replaced(tmp_path):
    (tmp_path / "thesis.txt").write_text("years of work")
    (tmp_path / "empty").mkdir()
    site = tmp_path / "site"
    assert "left as it is" in refusal(tmp_path)
    assert "There is no folder" in refusal(site, "--notebooks", tmp_path / "typo")
    assert "There is no notebook" in refusal(site, "--notebooks", tmp_path / "empty")
    assert "a folder apart" in refusal(site, "--notebooks", tmp_path)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["empty", "thesis.txt"]


def test_every_python_package_that_is_shipped_is_pinned_and_has_its_licence(built):
    with tarfile.open(next(built.glob("kernel/*/library.data"))) as library:
        found = (re.search(r"/([^/]+)-([^/-]+)\.dist-info/METADATA$", name) for name in library.getnames())
        shipped = {f"{each[1].lower().replace('_', '-')}=={each[2]}" for each in found if each}
    shipped = {pin for pin in shipped if not pin.startswith("ipymotley==")}
    assert shipped == set(
        re.findall(r"^\S+==\S+", (static_site.SOURCE / "pins/packages.txt").read_text(), re.M)
    )

    parts = re.split(r"^={80}\n(.+)\n={80}$", (built / "licences.txt").read_text("utf-8-sig"), flags=re.M)
    licences = {
        title.lower().replace("_", "-"): text for title, text in zip(parts[1::2], parts[2::2], strict=True)
    }
    for name in [
        *(pin.replace("==", " ") for pin in shipped),
        "pyodide",
        "freetype",
        "the dejavu",
        "jupyterlite",
    ]:
        assert any(title.startswith(name) and len(text) > 500 for title, text in licences.items()), name


def test_a_request_that_leaves_the_site_would_be_noticed(built, browser):
    with (
        pytest.raises(AssertionError, match="elsewhere"),
        static_site.hosting(built) as site,
        site.visitor(browser) as visitor,
    ):
        page = visitor.new_page()
        page.goto(f"{site.url}licences.txt")
        page.evaluate("fetch('/elsewhere').then(() => {})")
