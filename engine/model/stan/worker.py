"""The script that `runner` starts: a JSON request on stdin, progress on stderr, and draws on stdout as .npz."""

import json
import logging
import os
import shutil
import sys
import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import psutil

SAMPLER_COLUMNS = ("divergent__", "treedepth__")
# Stan's default of 2 starts the slopes explosive, and the covariances all but singular.
INIT_RADIUS = 1.0
REFRESH = 5


def sample_with_stanli(request: dict[str, Any]) -> dict[str, Any]:
    import stanli

    fit = stanli.Model(stan_code=request["source"], data=request["data"]).sample(
        chains=request["chains"],
        parallel_chains=request["parallel_chains"],
        seed=request["seed"],
        warmup=request["warmup"],
        samples=request["draws_per_chain"],
        delta=request["target_acceptance"],
        max_depth=request["max_depth"],
        init_radius=INIT_RADIUS,
        refresh=REFRESH,
    )
    return {name: fit[name] for name in (*request["variables"], *SAMPLER_COLUMNS)}


def sample_with_cmdstanpy(request: dict[str, Any]) -> dict[str, Any]:
    import cmdstanpy

    cmdstanpy.utils.get_logger().setLevel(logging.ERROR)
    fit = cmdstanpy.CmdStanModel(exe_file=executable(request)).sample(
        data=request["data"],
        chains=request["chains"],
        parallel_chains=request["parallel_chains"],
        force_one_process_per_chain=True,
        seed=request["seed"],
        iter_warmup=request["warmup"],
        iter_sampling=request["draws_per_chain"],
        adapt_delta=request["target_acceptance"],
        max_treedepth=request["max_depth"],
        inits=INIT_RADIUS,
        refresh=REFRESH,
        sig_figs=12,
        output_dir=request["scratch"],
        show_progress=False,
        show_console=True,
    )
    draws = {name: fit.stan_variable(name) for name in request["variables"]}
    return draws | {name: fit.method_variables()[name] for name in SAMPLER_COLUMNS}


def executable(request: dict[str, Any]) -> Path:
    """The compiled program. It is built aside and moved into place, so two fits at once cannot spoil it."""
    import cmdstanpy

    target = Path(request["compiled_folder"]) / (request["program"] + cmdstanpy.utils.EXTENSION)
    if not target.exists():
        print("Compiling")
        target.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=target.parent) as build:
            source = Path(build) / f"{request['program']}.stan"
            source.write_text(request["source"], encoding="utf-8")
            Path(cmdstanpy.compile_stan_file(source)).replace(target)
    return target


def exit_with_parent(parent: int, scratch: str) -> None:
    """CmdStan's own processes then end at their next message, which nobody reads.

    It polls: on Windows, a thread waiting on stdin would hold up any compiler that inherits the pipe.
    """
    with suppress(psutil.NoSuchProcess):
        process = psutil.Process(parent)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.5)
    shutil.rmtree(scratch, ignore_errors=True)
    os._exit(1)


def main() -> None:
    request = json.load(sys.stdin)
    threading.Thread(target=exit_with_parent, args=[request["parent"], request["scratch"]], daemon=True).start()
    # Keep the real stdout for the draws, and send whatever Python or native code prints to stderr.
    with os.fdopen(os.dup(1), "wb") as output:
        os.dup2(2, 1)
        sys.stdout = sys.stderr
        sample = sample_with_cmdstanpy if request["backend"] == "cmdstanpy" else sample_with_stanli
        try:
            np.savez(output, **sample(request))
        except (RuntimeError, ValueError, OSError) as error:
            # cmdstanpy goes on to list files that are about to be removed.
            sys.exit(str(error).partition("Command and output files")[0])


if __name__ == "__main__":
    main()
