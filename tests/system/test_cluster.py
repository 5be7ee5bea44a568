"""The SLURM profile on a real SLURM."""

import re

import yaml

# Cancels the first job of rule `fit`, as an administrator might, and lists every job at the end.
CANCEL_A_FIT = """
"$@" & run=$!
while kill -0 $run 2>/dev/null; do
    job=$(squeue --noheader --format='%i %k' | awk '/rule_fit/ {print $1}')
    [ -z "$job" ] || { scancel "$job"; break; }
    sleep 0.3
done
wait $run; status=$?
squeue --noheader --states=all --sort=i --format='JOB %k %T %m %l'
exit $status
"""


def test_the_demo_through_slurm_beside_a_broken_cohort(require, run, demo, compare, tmp_path, pytestconfig):
    require("slurmctld", "slurmd", "munged", "sbatch", "ip", "unshare")
    folder, root = tmp_path / "with space", pytestconfig.rootpath
    (good,) = yaml.safe_load((root / "config/demo.yaml").read_text())["cohorts"]
    (tmp_path / "two.yaml").write_text(
        yaml.dump({"cohorts": [good, good | {"name": "bad", "covariate": "grad"}]})
    )
    options = [
        "--configfile",
        "two.yaml",
        "--config",
        "mirror=http://me:s3cret@127.0.0.1:1/",
        "--profile",
        "slurm",
    ]
    # This cluster keeps no accounts.
    options += ["--slurm-status-command=squeue", "--retries=1"]
    options += ["--slurm-init-seconds-before-status-checks=1", "--seconds-between-status-checks=1"]

    command = [root / ".ci/with-slurm", "bash", "-c", CANCEL_A_FIT, "bash", *demo(folder, *options)]
    said = run(*command, status=1, cwd=tmp_path)

    compare(folder / "results/demo")
    assert f"Report: {folder}/results/demo/report.html" in said
    assert 'Cohort "bad" failed at step prepare' in said
    assert said.count('no column "grad"') == 1
    cancelled, retried = re.findall(r"JOB rule_fit\w+ (\w+) (\d+)M (\d+):00", said)
    assert (cancelled[0], retried[0]) == ("CANCELLED", "COMPLETED")
    assert [int(request) for request in retried[1:]] == [2 * int(request) for request in cancelled[1:]]
    assert "demo: fit failed. SLURM ended the job as CANCELLED." in said
    assert said.count("JOB rule_prepare_wildcards_bad") == 1
    assert "account" not in said
    assert not re.search("JOB rule_(demo_data|provenance)", said)
    assert "s3cret" not in said
    assert [path for path in folder.rglob("*") if path.is_file() and b"s3cret" in path.read_bytes()] == []


def test_a_wrong_partition_is_blamed_on_the_partition(require, run, demo, tmp_path, pytestconfig):
    require("slurmctld", "slurmd", "munged", "sbatch", "ip", "unshare")
    options = ["--config", "mirror=http://me:s3cret@127.0.0.1:1/", "--profile", "slurm"]
    options += ["--slurm-status-command=squeue", "--default-resources", "slurm_partition=absent"]
    options += ["--slurm-init-seconds-before-status-checks=1", "--seconds-between-status-checks=1"]

    said = run(pytestconfig.rootpath / ".ci/with-slurm", *demo(tmp_path, *options), status=1)

    assert re.search(
        r'SLURM refused the job, so it never ran: ".*Invalid partition.*slurm_partition=NAME', said
    )
    assert not re.search("s3cret|memory|again", said)


def test_the_script_leaves_an_existing_slurm_alone(run, tmp_path, pytestconfig, monkeypatch):
    (tmp_path / "slurm.conf").touch()
    monkeypatch.setenv("SLURM_CONF", str(tmp_path / "slurm.conf"))
    assert "will not touch" in run(pytestconfig.rootpath / ".ci/with-slurm", "true", status=1)
