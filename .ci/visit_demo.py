"""`visit_demo.py MARKET DIRECTORY`: plays `demo --serve`, and opens each user's whole menu."""

import re
import subprocess
import sys
from html import unescape
from pathlib import Path

import httpx

from gatebook.adapters.demo import story_of

PASSWORD = "correct horse battery"


def visit(link: str) -> int:
    """Follows an invitation as its user would, and returns the number of pages that opened."""
    with httpx.Client(follow_redirects=True, trust_env=False, timeout=60) as browser:
        form = browser.get(link).raise_for_status()
        fields = dict(re.findall(r'name="(\w+)" value="([^"]*)"', form.text))
        fields |= {"password": PASSWORD, "again": PASSWORD}
        home = browser.post(form.url.join("/welcome"), data=fields).raise_for_status()
        menu = re.search(r'<nav aria-label="Pages">.*?</nav>', home.text, re.DOTALL)[0]
        paths = {*re.findall(r'href="(/[^"]*)"', menu), *re.findall(r'src="(/[^"]*)"', home.text)}
        for path in paths:
            browser.get(home.url.join(unescape(path))).raise_for_status()
    return len(paths)


def main(market: str, directory: str) -> None:
    gatebook = Path(sys.executable).with_name("gatebook")
    command = [gatebook, "demo", "--market", market, "--dir", directory, "--serve"]
    users, opened, told = story_of(market).USERS, {}, []
    pipes = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, text=True, **pipes) as demo:
        try:
            for line in demo.stderr:
                told.append(line)
                if invited := re.fullmatch(r"\s+(\S+)\s+(http\S+invitation=\S+)\n", line):
                    opened[invited[1]] = visit(invited[2])
                if len(opened) == len(users):
                    break
        finally:
            demo.terminate()
            told += demo.stderr
    if demo.returncode or tuple(opened) != users or "Traceback" in "".join(told):
        sys.exit(f"The {market} demo ended with status {demo.returncode}:\n{''.join(told)}")
    print(f"{market}: pages opened by each user: {opened}")


if __name__ == "__main__":
    main(*sys.argv[1:])
