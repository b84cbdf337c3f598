"""Makes something happen on a worker of a Dask cluster."""

import os
import signal
import sys
import threading
from pathlib import Path

import cloudpickle
import distributed

# Workers cannot import this module.
cloudpickle.register_pickle_by_value(sys.modules[__name__])


class AtStep(distributed.WorkerPlugin):
    """Acts once in the whole cluster, as a worker starts a step of that stage."""

    def __init__(self, stage, action):
        self.prefix, self.action, self.marker = f"ladle-{stage}", action, Path("acted").absolute()

    def transition(self, key, start, finish, **_):
        if finish == "executing" and key[0].startswith(self.prefix):
            try:
                self.marker.touch(exist_ok=False)
            except (FileExistsError, FileNotFoundError):  # It was done, or its test is over.
                return
            self.action()


class Environ(distributed.WorkerPlugin):
    """Sets variables on every worker, also on one that replaces another."""

    def __init__(self, variables):
        self.variables = variables

    def setup(self, worker):
        os.environ.update(self.variables)


def kill_soon():
    """Lets the step begin its work first."""
    threading.Timer(0.002, os.kill, (os.getpid(), signal.SIGKILL)).start()


def interrupt_and_hang(client_process):
    os.kill(client_process, signal.SIGINT)
    os.kill(os.getpid(), signal.SIGSTOP)
