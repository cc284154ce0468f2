"""Renders each kernelspec's logo-svg.svg at the two sizes that Jupyter asks for. Needs `chromium`."""

import shutil
from pathlib import Path

from playwright.sync_api import sync_playwright

KERNELSPECS = Path(__file__).parents[2] / "kernelspecs"

if __name__ == "__main__":
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=["--disable-background-networking"]
        )
        for size in (32, 64):
            page = browser.new_page(viewport={"width": 64, "height": 64}, device_scale_factor=size / 64)
            for logo in KERNELSPECS.glob("*/logo-svg.svg"):
                page.goto(logo.as_uri())
                page.screenshot(path=logo.with_name(f"logo-{size}x{size}.png"), omit_background=True)
