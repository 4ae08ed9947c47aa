"""`python -m tests.tour check` and `screenshots`: the demonstration, in Chromium."""

import os
import re
import subprocess
import sys
import tempfile
from contextlib import ExitStack, contextmanager
from pathlib import Path

import click
import django
from django.utils.text import slugify
from playwright.sync_api import sync_playwright

from tests.tour import screenshots
from tests.tour.checks import LAPTOP, faults_of
from tests.tour.crawl import kinds_of_page

USERNAMES = ("operator", "auditor", "fr-analyst", "ee-analyst", "fr-delegate", "fr-admin")


@contextmanager
def _demonstration(port):
    command = [Path(sys.executable).with_name("tieline"), "demo", f"--port={port}"]
    foreign = ("TIELINE_", "DATABASE_URL", "REDIS_URL")
    env = {name: value for name, value in os.environ.items() if not name.startswith(foreign)}
    with (
        tempfile.TemporaryDirectory(prefix="tieline-tour-") as home,
        subprocess.Popen(
            command, env=env | {"TIELINE_HOME": home}, stdout=subprocess.PIPE, text=True
        ) as server,
    ):
        try:
            if not any("is ready" in line for line in server.stdout):
                raise click.ClickException("The demonstration did not start.")
            yield
        finally:
            server.terminate()


@click.group()
@click.option("--port", default=8160, show_default=True)
@click.option("--running", is_flag=True, help="Use the demonstration that serves on that port.")
@click.pass_context
def main(context, port, running):
    os.environ["DJANGO_SETTINGS_MODULE"] = "tieline.settings"
    django.setup()  # for the routes
    from tests.support.browser import enter_password, launch

    stack = context.with_resource(ExitStack())
    if not running:
        stack.enter_context(_demonstration(port))
    browser = launch(stack.enter_context(sync_playwright()))

    def open_as(username):
        page = browser.new_page(
            base_url=f"http://127.0.0.1:{port}", viewport=LAPTOP, locale="en-GB"
        )
        page.set_default_timeout(120_000)
        if username:
            enter_password(page, username, "demo")
            page.get_by_role("button", name="Sign out").wait_for()
        return page

    context.obj = open_as


@main.command()
@click.argument("usernames", nargs=-1)
@click.option("--only", default="", help="A regular expression for the paths to check.")
@click.option("--pictures", type=click.Path(file_okay=False, path_type=Path), help="A folder.")
@click.pass_obj
def check(open_as, usernames, only, pictures):
    """One page of every kind for every role: accessibility, overflow and the console."""
    count, faulty = 0, 0
    for username in usernames or ("", *USERNAMES):
        page = open_as(username)
        for path in filter(re.compile(only).search, kinds_of_page(page)):

            def picture(width, page=page, name=f"{username}{path}"):
                file = pictures / f"{slugify(name.replace('/', ' '))}-{width}.png"
                page.screenshot(path=file, full_page=True)

            faults = faults_of(page, path, pictures and picture)
            count, faulty = count + 1, faulty + bool(faults)
            for fault in faults or ["ok"]:
                click.echo(f"{username} {path}: {fault}")
        page.close()
    click.echo(f"{count} pages checked, {faulty} with faults.")
    sys.exit(bool(faulty))


@main.command("screenshots")
@click.pass_obj
def remake(open_as):
    """Remake the manual's pictures."""
    screenshots.remake(open_as)


main()
