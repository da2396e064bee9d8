"""charchunk info"""

import json
from typing import Any

import click

from charchunk.cli.console import printable
from charchunk.errors import counted
from charchunk.model_file import DEFAULT_MODEL, Parts, read_parts, shipped_names
from charchunk.ranking.calibration import round_down

_RECALLS = (0.9, 0.99, 0.999, 0.9999)


@click.command("info")
@click.argument("model", default=DEFAULT_MODEL)
@click.option("--json", "as_json", is_flag=True, help="Write JSON.")
def command(model: str, as_json: bool) -> None:
    """Describe a model: its method, what it was trained on, and its cut-offs.

    MODEL is a file or a shipped model's name; by default, the model that other commands use.
    """
    facts = {"model": model, **_facts(read_parts(model))}
    click.echo(json.dumps(facts, indent=2) if as_json else printable(_as_text(facts)))


def _facts(parts: Parts) -> dict[str, Any]:
    provenance, calibration = parts.provenance, parts.calibration
    return {
        "method": parts.model.method,
        "types": parts.model.types,
        "settings": parts.model.state().settings,
        "corpora": provenance.corpora,
        "documents": provenance.document_count,
        "mentions": provenance.mention_count,
        "credit": provenance.credit,
        "charchunk_version": provenance.charchunk_version,
        "format_version": parts.format_version,
        "checksum": parts.checksum,
        "calibration": calibration
        and {
            "source": calibration.source,
            "mentions": len(calibration.scores),
            "highest_recall": calibration.highest_recall,
            "cutoffs": [
                {
                    "recall": recall,
                    "cutoff": (cutoff := calibration.cutoff(recall)),
                    "lower_bound": calibration.lower_bound(cutoff),
                }
                for recall in _RECALLS
                if calibration.supports(recall)
            ],
        },
    }


def _as_text(facts: dict[str, Any]) -> str:
    size = f"{counted(facts['documents'], 'document')}, {counted(facts['mentions'], 'mention')}"
    entries = {
        "Model": facts["model"],
        "Method": facts["method"],
        "Types": ", ".join(facts["types"]),
        "Settings": json.dumps(facts["settings"]),
        "Trained on": f"{', '.join(facts['corpora']) or 'labelled documents'} ({size})",
        "Credit": facts["credit"],
        "Made by": f"charchunk {facts['charchunk_version']}, format {facts['format_version']}",
        "Checksum": facts["checksum"],
        "Calibration": "none",
    }
    table = []
    if calibration := facts["calibration"]:
        entries["Calibration"] = (
            f"{counted(calibration['mentions'], 'held-out mention')} of {calibration['source']}; "
            f"supports recall up to {round_down(calibration['highest_recall'])}"
        )
        table = ["", f"{'recall':<10}{'cut-off':<14}95% lower bound on recall"] + [
            f"{row['recall']:<10}{row['cutoff']:<14.6g}{round_down(row['lower_bound'])}"
            for row in calibration["cutoffs"]
        ]
    lines = [f"{name:<13}{value}" for name, value in entries.items() if value]
    return "\n".join([*lines, *table, "", f"Shipped models: {', '.join(shipped_names())}"])
