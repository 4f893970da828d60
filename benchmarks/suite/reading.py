"""Reading tables of cases, and exporting results."""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

import sweep
from benchmarks.sizes import scaled
from studies.squat.model import SQUAT
from sweep._files.tables.cases import read_cases

# How each form of file is written, and what pandas must be told to read it.
_FORMS = {
    "clean": {"sep": ",", "decimal": ".", "encoding": "utf-8"},
    "russian": {"sep": ";", "decimal": ",", "encoding": "cp1251"},
}


def _fleet(rows: int) -> pd.DataFrame:
    random = np.random.default_rng(0)
    ranges = {"length [m]": (100, 300), "beam [m]": (20, 45), "draft [m]": (6, 12), "speed [kn]": (4, 14)}
    columns = {name: random.uniform(*ends, rows).round(2) for name, ends in ranges.items()}
    return pd.DataFrame({"ship": [f"Волга {row}" for row in range(rows)], **columns})


def _seconds(work: Callable[[], object]) -> float:
    """The least processor time of three tries."""
    times = []
    for _ in range(3):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return max(min(times), 1e-6)


class _InFolder:
    timeout = 300

    def _make_folder(self) -> Path:
        self._folder = tempfile.TemporaryDirectory()
        return Path(self._folder.name)

    def teardown(self, *_: object) -> None:
        self._folder.cleanup()


class ReadCsv(_InFolder):
    """A million rows of a name and four numbers."""

    params = tuple(_FORMS)
    param_names = ("form",)

    def setup(self, form: str) -> None:
        folder, fleet = self._make_folder(), _fleet(scaled(10**6))
        self.whole, self.tenth = folder / "whole.csv", folder / "tenth.csv"
        fleet.to_csv(self.whole, index=False, **_FORMS[form])
        fleet[: len(fleet) // 10].to_csv(self.tenth, index=False, **_FORMS[form])
        read_cases(self.tenth, SQUAT.inputs)

    def time_read(self, form: str) -> None:
        read_cases(self.whole, SQUAT.inputs)

    def time_pandas_told_the_form(self, form: str) -> None:
        pd.read_csv(self.whole, **_FORMS[form])

    def track_time_over_that_of_a_tenth(self, form: str) -> float:
        whole = _seconds(lambda: read_cases(self.whole, SQUAT.inputs))
        return whole / _seconds(lambda: read_cases(self.tenth, SQUAT.inputs))

    track_time_over_that_of_a_tenth.unit = "ratio"  # type: ignore[attr-defined]


class ReadXlsx(_InFolder):
    """Twenty thousand such rows."""

    def setup(self) -> None:
        self.path = self._make_folder() / "fleet.xlsx"
        _fleet(scaled(200_000) // 10).to_excel(self.path, index=False)

    def time_read(self) -> None:
        read_cases(self.path, SQUAT.inputs)

    def time_pandas(self) -> None:
        pd.read_excel(self.path)


class Export(_InFolder):
    """A million points to CSV, and twenty thousand to XLSX."""

    def setup(self) -> None:
        self.folder = self._make_folder()
        inputs = {
            "length": 230,
            "beam": 32.2,
            "draft": 10.8,
            "block_coefficient": 0.651,
            "depth": {"start": 10, "stop": 18, "num": scaled(10**6) // 100},
            "speed": {"start": "4 kn", "stop": "14 kn", "num": 100},
        }
        self.result = sweep.run("squat", inputs, outputs=["squat", "clearance"])

    def time_csv(self) -> None:
        sweep.export(self.result, self.folder / "a.csv", overwrite=True)

    def time_pandas_csv(self) -> None:
        self.result.to_dataframe().to_csv(self.folder / "b.csv")

    def time_xlsx(self) -> None:
        sweep.export(self.result.thin(depth=50), self.folder / "a.xlsx", overwrite=True)

    def peakmem_csv(self) -> None:
        self.time_csv()
