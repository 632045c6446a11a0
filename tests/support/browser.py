"""Headless Chromium with the network off, driven through its DevTools pipe."""

import json
import os
import re
import subprocess

from support import needs

_FLAGS = [
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--remote-debugging-pipe"),
    *("--disable-background-networking", "--disable-component-update", "--disable-sync"),
    "--host-resolver-rules=MAP * ~NOTFOUND",
    *(["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []),
]
# What each plot has drawn: its title, whether it has a line, and the title and ticks of each axis and colour bar.
_DRAWN = """[...document.querySelectorAll(".plot")].map((plot) => {
  const texts = (selector) => [...plot.querySelectorAll(selector)].map((text) => text.textContent);
  const frame = plot.getBoundingClientRect();
  const axis = (title, ticks) => {
    const box = plot.querySelector(title)?.getBoundingClientRect();
    const inside = box && box.left >= frame.left - 1 && box.right <= frame.right + 1
      && box.top >= frame.top - 1 && box.bottom <= frame.bottom + 1;
    return { title: texts(title).join(""), ticks: texts(ticks), inside };
  };
  const axes = [axis(".xtitle", ".xtick text"), axis(".ytitle", ".ytick text")];
  if (plot.querySelector(".colorbar")) axes.push(axis(".cbtitleunshift text", ".cbaxis text"));
  return { title: plot.previousElementSibling.textContent, axes,
    drawn: plot.querySelector(".js-line, .point, .hm image, .contour path") !== null };
})"""


class Browser:
    """`with Browser(folder) as browser: browser.flaws(page)`. The folder is for its profile."""

    def __init__(self, folder):
        needs.program("chromium")
        # Chromium reads on descriptor 3 and writes on 4.
        command = ["sh", "-c", 'exec chromium "$@" 3<&0 4>&1 1>&2', "sh", *_FLAGS, f"--user-data-dir={folder}"]
        self._process = subprocess.Popen(command, stdin=-1, stdout=-1, stderr=subprocess.DEVNULL)
        self._count, self._unread, self._session, self._events = 0, b"", {}, []
        tab = self.call("Target.createTarget", url="about:blank")
        self._session = self.call("Target.attachToTarget", flatten=True, **tab)
        for domain in ("Page", "Runtime", "Log", "Network"):
            self.call(f"{domain}.enable")
        self.call("Network.emulateNetworkConditions", offline=True, latency=0, downloadThroughput=0, uploadThroughput=0)
        self.call("Emulation.setDeviceMetricsOverride", width=1200, height=900, deviceScaleFactor=1, mobile=False)

    def _receive(self):
        while b"\0" not in self._unread:
            self._unread += (more := self._process.stdout.read1(1 << 20))
            assert more, "Chromium has ended"
        text, _, self._unread = self._unread.partition(b"\0")
        if "method" in (message := json.loads(text)):
            self._events.append(message)
        return message

    def call(self, method, **parameters):
        self._count += 1
        request = {"id": self._count, "method": method, "params": parameters, **self._session}
        self._process.stdin.write(json.dumps(request).encode() + b"\0")
        self._process.stdin.flush()
        while (answer := self._receive()).get("id") != self._count:
            pass
        assert "error" not in answer, answer
        return answer["result"]

    def evaluate(self, script):
        """The value of an expression, or of the promise that it gives."""
        answer = self.call("Runtime.evaluate", expression=script, returnByValue=True, awaitPromise=True)
        assert "exceptionDetails" not in answer, answer
        return answer["result"].get("value")

    def flaws(self, page):
        """Loads a page. Returns what the console says, what the page asks for, and what its plots lack."""
        self._events.clear()
        self.call("Page.navigate", url=page.as_uri())
        while not any(event["method"] == "Page.loadEventFired" for event in self._events):
            self._receive()
        plots = self.evaluate(f"new Promise(requestAnimationFrame).then(() => {_DRAWN})")
        found = [] if plots else ["There is no plot."]
        for event in self._events:
            if event["method"] in ("Runtime.exceptionThrown", "Runtime.consoleAPICalled", "Log.entryAdded"):
                found.append(f"Console: {event['params']}")
            url = event["params"]["request"]["url"] if event["method"] == "Network.requestWillBeSent" else "data:"
            if url != page.as_uri() and not url.startswith(("data:", "blob:")):
                found.append(f"Request: {url}")
        for plot in plots:
            found += [] if plot["drawn"] else [f"{plot['title']}: nothing is drawn."]
            found += [f"{plot['title']}: {axis}" for axis in plot["axes"] if not _readable(**axis)]
        return found

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        with self._process:
            self._process.terminate()


def _readable(title, ticks, inside):
    """An axis has a whole title and distinct ticks. The title ends in a unit, unless the ticks are words."""
    words = all(re.search(r"[A-Za-z]{2}", tick) for tick in ticks)
    return inside and ticks and len(set(ticks)) > len(ticks) / 2 and (words or re.search(r"\S \(.+\)$", title))
