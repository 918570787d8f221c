"""calibrate app"""

import threading
import webbrowser
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer


def command(
    study: Annotated[
        Path | None, typer.Argument(metavar="[STUDY]", help="A study, its archive or a spreadsheet to open a copy of.")
    ] = None,
    port: Annotated[
        int, typer.Option(metavar="N", min=0, max=65535, show_default=False, help="The port. By default, a free one.")
    ] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
    folder: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where the page keeps its studies. By default, in Documents.")
    ] = None,
) -> None:
    """Work in the browser: from a spreadsheet to a conclusion, without a study file. Nothing leaves this computer."""
    from calibrate.app.default_folder import default_folder
    from calibrate.app.server import serve

    folder = (folder or default_folder()).absolute()

    def announce(address: str, is_new: bool) -> None:
        print(f"calibrate {'is at' if is_new else 'runs already, at'} {address}")
        if is_new:
            print(f"Your studies are kept in {folder}.")
            print("The first screen can put a shortcut on your desktop. To end, choose Quit there or press Ctrl-C.")
        print(end="", flush=True)
        if not no_browser:
            # Some browsers do not return until they are closed.
            threading.Thread(target=webbrowser.open, args=(address,), daemon=is_new).start()

    with suppress(KeyboardInterrupt):
        serve(folder, study, port, announce)
