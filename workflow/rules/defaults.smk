# Unless it says otherwise, a step with a script has a log, the conda environment, and the fingerprint
# of its code. Include this last.


def complete(step):
    if not step.log:
        step.log_modifier = step.output_modifier or step.input_modifier
        # As in <logs>/{cohort}/hubs.log.
        names = sorted(step.wildcard_names, key=lambda name: (name != "cohort", name))
        parts = ["{%s}" % name for name in names]
        parts.insert("cohort" in names, step.name)
        step.set_log(Path("<logs>", *parts).as_posix() + ".log")
    if not step.conda_env:
        step.conda_env = str(ROOT / "envs" / "nexon.yaml")
    if "code" not in step.params.keys():
        step.set_params(code=fingerprint(Path(str(step.basedir), step.script).resolve()))


for each in workflow.rules:
    # Not a user's simulation methods, nor those of a workflow that uses this one as a module.
    if each.script and Path(str(each.basedir)).resolve().is_relative_to(ROOT / "workflow"):
        complete(each)
