"""Boots the guest as a Pi 4 and a Pi 5. Exits with 1 if a check fails, and 2 if it cannot run."""

import argparse
import shutil
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from pathlib import Path

HERE = Path(__file__).parent
BUILD = HERE.parents[1] / "build/pi"
MODELS = ("4", "5")
LONGEST_BOOT_SECONDS = 3600


def qemu(model: str, job: Path) -> list[str]:
    """The guest has no network. It borrows the host's /usr and the build, both read-only."""
    (kernel,) = BUILD.glob("kernel/boot/vmlinuz-*")
    shares = {"usr": "/usr,readonly=on", "build": f"{BUILD},readonly=on", "job": job}
    line = "console=ttyS0 loglevel=1 panic=-1 mitigations=off systemd.show_status=error"
    line += f" model={model} build={BUILD}"
    command = ["qemu-system-x86_64", "-accel", "tcg", "-m", "2048", "-nic", "none", "-no-reboot"]
    command += ["-display", "none", "-serial", f"file:{job / 'console'}", "-append", line]
    command += ["-kernel", str(kernel), "-initrd", str(BUILD / "initrd")]
    for tag, share in shares.items():
        command += ["-virtfs", f"local,mount_tag={tag},security_model=none,path={share}"]
    return command


def boot(model: str, job: Path) -> int:
    """Print the guest's report as it grows, and return the status to exit with."""
    report = job / "report"
    report.write_text("")
    (job / "shut-down").unlink(missing_ok=True)
    deadline, printed = time.monotonic() + LONGEST_BOOT_SECONDS, 0
    with subprocess.Popen(qemu(model, job)) as guest:
        while guest.returncode is None and time.monotonic() < deadline:
            with suppress(subprocess.TimeoutExpired):
                guest.wait(1)
            lines = report.read_text().split("\n")[printed:-1]
            print("".join(f"Pi {model}{line}\n" for line in lines), end="", flush=True)
            printed += len(lines)
        guest.kill()
    if not (job / "shut-down").exists():
        print(f"Pi {model} did not get to its end; see {job / 'console'}.", file=sys.stderr)
        return 2
    return int("FAILED" in report.read_text())


def run_as(model: str, only: str) -> int:
    job = BUILD / f"as-pi-{model}"
    shutil.rmtree(job, ignore_errors=True)
    job.mkdir()
    (job / "only").write_text(only)
    status = boot(model, job)
    if (job / "disk.tar").exists():  # the service was set up, so see what a reboot brings
        status = max(status, boot(model, job))
    return status


def main() -> None:
    parser = argparse.ArgumentParser(prog="make pi", description=__doc__)
    parser.add_argument("--model", choices=MODELS, help="only this Pi")
    parser.add_argument("--only", default="", help="only the checks with this word in their name")
    arguments = parser.parse_args()
    if subprocess.run([HERE / "build.sh", BUILD]).returncode:
        sys.exit(2)
    models = [arguments.model] if arguments.model else MODELS
    with ThreadPoolExecutor() as guests:
        sys.exit(max(guests.map(partial(run_as, only=arguments.only), models)))


if __name__ == "__main__":
    main()
