"""Compiling in the background helps only if it makes the very kernels that the jobs will ask for."""

from unittest.mock import Mock

import pytest

from nexon.model.gibbs.sweep import sweep
from nexon.model.kernels.columns import sweep_columns
from nexon.model.procedure import Groups, estimate
from nexon.model.settings import Settings
from nexon.simulation.generate import simulate
from nexon.workflow import warmup


@pytest.mark.filterwarnings("ignore::nexon.NexonWarning")
@pytest.mark.parametrize(("method", "kernel"), [("gibbs", sweep), ("ssl", sweep_columns)])
def test_a_fit_needs_no_other_kernel_than_its_rehearsal(method, kernel):
    warmup.rehearse(method)
    rehearsed = list(kernel.signatures)
    data = simulate("random", 9, (60, 70))
    estimate(Groups(data.groups, data.covariate, ["a", "b"], list("ABCDEFGHI")), Settings(method))
    assert rehearsed
    assert kernel.signatures == rehearsed


def test_only_what_is_not_yet_compiled_is_started(tmp_path, monkeypatch):
    kept = tmp_path / "model" / "vbecm" / "__pycache__"
    kept.mkdir(parents=True)
    (kept / "kernel.nbc").touch()
    monkeypatch.setattr(warmup, "PACKAGE", tmp_path)
    monkeypatch.setattr(warmup.subprocess, "Popen", started := Mock())
    warmup.start(["gibbs", "ssl", "vbecm"])
    assert [call.args[0][-1] for call in started.call_args_list] == ["gibbs"]
