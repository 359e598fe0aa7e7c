"""Makes console.png from the simulated clips: python -m docs.pictures.console. It needs Chromium."""

import tempfile
from pathlib import Path

from tests.harness.browser import chromium, count, text
from tests.harness.site import CLIPS, Site, wait_for


def main() -> None:
    sources = [
        {"name": f"lane-{lane}", "url": CLIPS / f"{clip}.mp4", "loop": True}
        for lane, clip in enumerate(("normal", "left_limp"), 1)
    ]
    with (
        tempfile.TemporaryDirectory() as folder,
        Site(folder, sources).start() as site,
        chromium(1280, 1190) as page,
    ):
        site.wait_until(lambda health: health["ok"])
        page.get(f"http://{site.address}/")
        wait_for(
            lambda: (
                count(page, "#alarm .limb")
                and "All working" in text(page, "#status")
                and text(page, "#sources").count("Other abnormal") == len(sources)
                and "Alert" in text(page, "#sources")
            )
        )
        page.save_screenshot(Path(__file__).with_suffix(".png"))


if __name__ == "__main__":
    main()
