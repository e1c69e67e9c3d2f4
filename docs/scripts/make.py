"""Makes the parts of the manual that are not written by hand.

drawings   the diagrams in docs/pictures
reference  docs/api.md
accuracy   the plots of measured data in docs/pictures; it prints the table of docs/accuracy.md
"""

import argparse
from pathlib import Path

import accuracy
import reference
from campaigns import CAMPAIGNS
from drawings import DRAWINGS

DOCS = Path(__file__).parents[1]


def written_files(part: str) -> dict[Path, str]:
    """The text of each file of `drawings` or `reference`."""
    if part == "reference":
        return {DOCS / "api.md": reference.markdown()}
    return {DOCS / "pictures" / f"{draw.__name__}.svg": draw().svg() for draw in DRAWINGS}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("part", choices=["drawings", "reference", "accuracy"])
    parser.add_argument(
        "--data", type=Path, help="the folder of the data sets; without it, --out is read again"
    )
    parser.add_argument(
        "--out", type=Path, default=Path("results/accuracy"), help="where the runs' results go"
    )
    parser.add_argument(
        "--only", nargs="+", choices=CAMPAIGNS, default=list(CAMPAIGNS), help="some data sets"
    )
    options = parser.parse_args()
    if options.part != "accuracy":
        for file, text in written_files(options.part).items():
            file.write_text(text, encoding="utf-8", newline="\n")
        return
    from plots import plot  # only this part needs matplotlib

    rows = []
    for name in options.only:
        campaign, folder = CAMPAIGNS[name](), options.out / name
        if options.data:
            accuracy.run(campaign, options.data, folder)
        elif not (folder / "baseline" / "results.json").is_file():
            parser.error(f"{folder} holds no results. Give --data, the folder that holds {name}/.")
        rows += [accuracy.table_row(row, folder) for row in campaign.rows]
        plot(name, folder, DOCS / "pictures" / f"{name}.png")
    print(accuracy.HEADER, *rows, sep="\n")


if __name__ == "__main__":
    main()
