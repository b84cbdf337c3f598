"""data/promises/jobs.tsv: each job, and the part of its outcome that is promised."""

import hashlib
from pathlib import Path

from promises.inputs import DECODERS

DATA = Path(__file__).resolve().parents[2] / "data/promises"
RECORDING = DATA / "jobs.tsv"

PROBE_KEYS = ("records_low", "records_high", "examined_blocks", "cap", "cap_is_certain", "restarts")


def digest(data):
    return hashlib.sha256(data).hexdigest()[:12]


def file_fact(name, data):
    path = Path(name)
    if path.suffix == ".ladle":
        # An index need only open later, and in a folder of indexes its name depends on the path.
        return name if name == path.name else f"{path.parent}/*.ladle"
    return f"{name}={digest(DECODERS.get(path.suffix, bytes)(data))}"


def report_facts(report, read_compressed):
    yield f"{report['sampled']}/{report['records']}"
    if report["seed"] is not None:
        yield f"seed={report['seed']}"
    if report["strategy"]:
        yield report["strategy"]
    if report["complement"]:
        yield "complement"
    if "parts" in report:
        yield "parts=" + "+".join(map(str, report["parts"]))
    if probe := report.get("probe"):
        values = [*(f"{probe[key]:d}" for key in PROBE_KEYS), f"{probe['unseen_share']:.4g}"]
        yield "probe=" + ",".join(values)
    # A compressed file's size depends on the compressor's version.
    if not read_compressed:
        yield f"blocks={report['io']['bound_blocks']}/{report['io']['input_blocks']}"


def promised(outcome):
    """Every call's exit status, the output and report of the last, and the files, as one line.

    The report reads `sampled/records`, and `blocks=bound_blocks/input_blocks`.
    """
    facts = ["exit=" + ",".join(str(call.status) for call in outcome.calls)]
    last = outcome.calls[-1]
    # A failure may leave any part of the result on standard output.
    if last.status == 0 and last.stdout:
        facts.append(f"stdout={digest(last.stdout)}")
    facts += [file_fact(name, data) for name, data in outcome.files.items()]
    if last.report:
        facts += report_facts(last.report, outcome.read_compressed)
    return " ".join(facts)


def recorded():
    return dict(line.split("\t") for line in RECORDING.read_text(encoding="utf-8").splitlines())
