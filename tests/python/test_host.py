"""The library is a good guest in its process."""

import os
import signal
import subprocess
import sys
import textwrap
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import ladle
from support.inputs import lines, listing, write
from support.scripts import bash


def python(script):
    return [sys.executable, "-c", "import ladle\n" + textwrap.dedent(script)]


def test_other_threads_run_during_a_job():
    os.mkfifo("pipe")
    # The job cannot end until a Python thread has fed it more than the pipe holds.
    feeder = threading.Thread(target=write, args=["pipe", b"line\n" * 1_000_000])
    feeder.start()
    assert ladle.count("pipe") == 1_000_000
    feeder.join()


def test_spilling_jobs_on_several_threads():
    path = write("in", b"".join(lines(200_000, 30)))

    def job(seed, memory):
        positions = ladle.positions(2**40, 300_000, seed=seed, memory=memory)
        return positions.tobytes(), b"".join(ladle.shuffle(path, seed=seed, memory=memory))

    with ThreadPoolExecutor(6) as pool:
        assert list(pool.map(job, range(6), ["1M"] * 6)) == [job(seed, "1G") for seed in range(6)]
    assert listing() == ["in"]


# None of these can end by itself before the test's time is up.
@pytest.mark.parametrize(
    "call",
    [
        "ladle.sample('/dev/zero', 1, record_size=64, output='out')",
        "ladle.sample('pipe', 1, output='out')",
        "hold(); os.system('seq 500000 > pipe &'); ladle.sample('pipe', 1, threads=2)",
        "ladle.sample('in', 1, output='pipe')",
        "hold(); ladle.sample('in', '1M', replace=True, output='pipe')",
        "ladle.positions(2**62, 1, generator='select')",
    ],
)
def test_ctrl_c_ends_a_job(call):
    os.mkfifo("pipe")
    write("in", b"a record\n")
    script = f"""
        import os, signal, threading
        def hold(): os.open('pipe', os.O_RDWR)
        signal.signal(signal.SIGINT, signal.default_int_handler)
        threading.Timer(0.5, signal.pthread_kill, [threading.get_ident(), signal.SIGINT]).start()
        {call}"""
    done = subprocess.run(python(script), capture_output=True, timeout=60)
    assert (done.returncode, done.stderr.splitlines()[-1]) == (-signal.SIGINT, b"KeyboardInterrupt")
    assert listing() == ["in", "pipe"]


def test_the_hosts_output_folder_signals_and_descriptors_are_untouched():
    write("in", b"".join(lines(100_000)))
    script = """
        import numpy, os, threading
        # The C library takes two signals for itself with the first thread.
        threading.Thread().start()
        def state():
            signals = [line for line in open('/proc/self/status') if line[:4] in 'SigB SigI SigC']
            return signals, os.getcwd(), os.listdir(), os.listdir('/proc/self/fd')
        before = state()
        ladle.positions(2**40, '1M', memory='1M')
        ladle.shuffle('in', memory='1M')
        ladle.sample('in', 5, output='/dev/null')
        assert state() == before"""
    done = subprocess.run(python(script), capture_output=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, b"", b"")


def test_a_large_sample_is_iterated_in_bounded_memory():
    bash("head -c 200M /dev/zero > in")
    script = """
        def peak():
            return int(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])
        before = peak()
        size = sum(map(len, ladle.shuffle('in', record_size=256, memory='8M')))
        print(size >> 20, (peak() - before) >> 10)"""
    size, growth = map(int, subprocess.check_output(python(script)).split())
    assert size == 200
    assert growth <= 8 + 32


def test_the_interpreter_may_exit_during_a_daemon_threads_job():
    write("in", b"".join(lines(1000)))
    script = """
        import threading, time
        def work():
            while True: ladle.sample('in', 5)
        for _ in range(3): threading.Thread(target=work, daemon=True).start()
        time.sleep(0.2)"""
    done = subprocess.run(python(script), capture_output=True, timeout=60)
    assert (done.returncode, done.stderr) == (0, b"")
