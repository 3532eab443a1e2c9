# SPDX-License-Identifier: MIT
"""Turns downloaded public logs into the files that the benchmarks read.

Usage: prepare.py FILE...

Each FILE is one of those that README.md lists, under its published name. The results go to traces/
and requests/ beside this script.
"""
import csv
import gzip
import sys
import zlib
from datetime import datetime
from functools import partial
from pathlib import Path
from statistics import fmean
from typing import Callable, NamedTuple

SECONDS_PER_TOKEN_READ = 0.0002
SECONDS_PER_TOKEN_WRITTEN = 0.02


def is_job(line: str) -> bool:
    return bool(line.strip()) and not line.lstrip().startswith(";")


def job_log(lines: list[str], jobs: int | None = None) -> list[str]:
    """Keeps the header of a log in Standard Workload Format, and its first jobs or all."""
    header = [line for line in lines if line.lstrip().startswith(";")]
    return header + list(filter(is_job, lines))[:jobs]


def decimal(value: float, places: int) -> str:
    return f"{value:.{places}f}".rstrip("0").rstrip(".")


def request_log(lines: list[str]) -> list[str]:
    """Gives each request an arrival, a size from its tokens, and the size expected on arrival."""
    rows = list(csv.DictReader(lines))
    # The timestamps have seven decimals, and Python reads six.
    times = [datetime.fromisoformat(row["TIMESTAMP"][:26] + "+00:00").timestamp() for row in rows]
    mean_written = fmean(int(row["GeneratedTokens"]) for row in rows)
    result = ["arrival,size,estimate"]
    for time, row in zip(times, rows):
        reading = SECONDS_PER_TOKEN_READ * int(row["ContextTokens"])
        size = reading + SECONDS_PER_TOKEN_WRITTEN * int(row["GeneratedTokens"])
        estimate = reading + SECONDS_PER_TOKEN_WRITTEN * mean_written
        arrival = time - times[0]
        result.append(f"{decimal(arrival, 3)},{decimal(size, 4)},{decimal(estimate, 4)}")
    return result


def checksum(lines: list[str]) -> int:
    """Covers the fields of the jobs, but neither comments nor spacing."""
    return zlib.crc32(" ".join(" ".join(filter(is_job, lines)).split()).encode())


class Source(NamedTuple):
    name_starts_with: str
    convert: Callable[[list[str]], list[str]]
    target: str
    measured_checksum: int


SOURCES = [
    Source("HPC2N-2002", partial(job_log, jobs=3170), "traces/HPC2N-2002-head.swf", 0x52203908),
    Source("KTH-SP2-1996", job_log, "traces/KTH-SP2-1996.swf", 0x12bc472d),
    Source("LLNL-Atlas-2006", job_log, "traces/LLNL-Atlas-2006-2.1-cln.swf", 0x7fdfd855),
    Source("NASA-iPSC-1993", job_log, "traces/NASA-iPSC-1993-3.1-cln.swf", 0xd8a25fe1),
    Source("AzureLLMInferenceTrace_conv", request_log, "requests/azure-chat.csv", 0xfca75f65),
    Source("AzureLLMInferenceTrace_code", request_log, "requests/azure-code.csv", 0xf2210643),
]


def prepare(path: Path) -> str:
    source = next((each for each in SOURCES if path.name.startswith(each.name_starts_with)), None)
    if source is None:
        raise ValueError("README.md lists no file of this name")
    content = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
    lines = source.convert(content.decode(errors="replace").splitlines())
    target = Path(__file__).parent / source.target
    target.parent.mkdir(exist_ok=True)
    target.write_text("\n".join(lines) + "\n", encoding="utf-8")
    if checksum(lines) == source.measured_checksum:
        return f"{target}: the jobs that the published figures come from"
    return f"{target}: another version of this log, so figures may differ from the published ones"


def main() -> None:
    if len(sys.argv) < 2 or sys.argv[1] in ("-h", "--help"):
        sys.exit(__doc__)
    for name in sys.argv[1:]:
        try:
            print(prepare(Path(name)))
        except KeyError as column:
            sys.exit(f"{name}: there is no column {column}")
        except (OSError, EOFError, TypeError, ValueError, zlib.error) as error:
            sys.exit(f"{name}: {error}")


if __name__ == "__main__":
    main()
