import html
import json
import re
import shutil
import subprocess

import pytest

# Runs inside the page: waits for the plots, then leaves what `probe` returns in the document.
HARNESS = """<script>
setTimeout(async () => {
  let found;
  try { found = await (async () => { %s })(); } catch (error) { found = String(error); }
  document.documentElement.innerHTML = "<pre id='found'></pre>";
  document.getElementById("found").textContent = JSON.stringify({found, errors});
}, 3000);
</script>"""
WATCH = """<head><script>
const errors = [];
// Frames are drawn in real time, but timers run in the browser's virtual time, and overtake them on a busy machine.
window.requestAnimationFrame = (draw) => setTimeout(() => draw(performance.now()), 16);
window.cancelAnimationFrame = clearTimeout;
addEventListener("error", (event) => errors.push(event.message));
addEventListener("unhandledrejection", (event) => errors.push(String(event.reason)));
addEventListener("securitypolicyviolation", (event) => errors.push("fetched " + event.blockedURI));
</script>"""


@pytest.fixture
def in_browser(tmp_path):
    """Opens a page in headless Chromium, and gives the result of a function body that runs in it."""
    browser = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if browser is None:
        pytest.skip("needs Chromium on PATH")

    def run(page, probe):
        file = tmp_path / "page.html"
        file.write_text(page.replace("<head>", WATCH, 1) + HARNESS % probe, encoding="utf-8")
        flags = ["--headless", "--no-sandbox", "--disable-gpu", "--disable-background-networking"]
        flags += ["--virtual-time-budget=20000", f"--user-data-dir={tmp_path / 'profile'}", "--dump-dom"]
        dump = subprocess.run([browser, *flags, file.as_uri()], capture_output=True, timeout=180, check=True)
        result = json.loads(html.unescape(re.search('<pre id="found">(.*)</pre>', dump.stdout.decode())[1]))
        assert result["errors"] == []
        return result["found"]

    return run
