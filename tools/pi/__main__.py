"""Boots the guest as a Pi 4 and a Pi 5. Exits with 1 if a check fails, and 2 if it cannot run."""

import argparse
import shutil
import subprocess
import sys
import time
from contextlib import suppress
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


def boot(model: str, job: Path) -> bool:
    """Print the guest's report as it grows. Return whether the boot ended well and all passed."""
    report = job / "report"
    report.write_text("")
    (job / "shut-down").unlink(missing_ok=True)
    deadline = time.monotonic() + LONGEST_BOOT_SECONDS
    with subprocess.Popen(qemu(model, job)) as guest, report.open() as lines:
        try:
            while guest.returncode is None and time.monotonic() < deadline:
                with suppress(subprocess.TimeoutExpired):
                    guest.wait(1)
                print(lines.read(), end="", flush=True)
        finally:
            guest.kill()
    if not (job / "shut-down").exists():
        print(f"The guest did not get to its end; see {job / 'console'}.", file=sys.stderr)
        sys.exit(2)
    return "FAILED" not in report.read_text()


def main() -> None:
    parser = argparse.ArgumentParser(prog="make pi", description=__doc__)
    parser.add_argument("--model", choices=MODELS, help="only this Pi")
    parser.add_argument("--only", default="", help="only the checks with this word in their name")
    arguments = parser.parse_args()
    if subprocess.run([HERE / "build.sh", BUILD]).returncode:
        sys.exit(2)
    passed = True
    for model in [arguments.model] if arguments.model else MODELS:
        print(f"\nAs a Raspberry Pi {model}\n", flush=True)
        job = BUILD / f"as-pi-{model}"
        shutil.rmtree(job, ignore_errors=True)
        job.mkdir()
        (job / "only").write_text(arguments.only)
        passed &= boot(model, job)
        if (job / "disk.tar").exists():  # the service was set up, so see what a reboot brings
            passed &= boot(model, job)
    sys.exit(not passed)


if __name__ == "__main__":
    main()
