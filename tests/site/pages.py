"""Reading a built site the way that a browser and GitHub do."""

import posixpath
from urllib.parse import unquote, urlsplit

import cmarkgfm
from bs4 import BeautifulSoup
from cmarkgfm.cmark import Options


def read_site(folder):
    """Each file's text by path. A picture's is empty."""
    files = {file.relative_to(folder).as_posix(): file for file in folder.rglob("*") if file.is_file()}
    return {path: "" if file.suffix == ".png" else file.read_text("utf-8") for path, file in files.items()}


def parsed(files, path):
    """An HTML page, or a Markdown one through GitHub's own parser, which here lets any HTML through."""
    text = files[path]
    if path.endswith(".md"):
        text = cmarkgfm.github_flavored_markdown_to_html(text, options=Options.CMARK_OPT_UNSAFE)
    return BeautifulSoup(text, "html.parser")


def words(element):
    return " ".join(element.get_text().split())


def texts(page, selector):
    return [words(element) for element in page.select(selector)]


def dead_links(files, pages):
    """The links, images, scripts and styles of the parsed `pages` that lead to no file, or no place in one."""
    dead = []
    for path, page in pages.items():
        for element in page.select("[href], [src]"):
            link = element.get("href") or element.get("src")
            url = urlsplit(link)
            if url.scheme:
                continue
            target = (
                posixpath.normpath(posixpath.join(posixpath.dirname(path), unquote(url.path))) if url.path else path
            )
            anchored = url.fragment and target.endswith(".html") and target in pages
            if target not in files or (anchored and not pages[target].find(id=unquote(url.fragment))):
                dead.append(f"{path}: {link}")
    return dead
