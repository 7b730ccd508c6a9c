"""Gathers the three packages from their three folders. The rest is in pyproject.toml."""

from setuptools import find_packages, setup

FOLDERS = {"rohm_backlight": "lib", "rohm_backlight_mock": "mock", "rohm_backlight_cli": "cli"}

setup(
    packages=[package for folder in FOLDERS.values() for package in find_packages(folder)],
    package_dir={package: f"{folder}/{package}" for package, folder in FOLDERS.items()},
    package_data={"": ["py.typed", "*.pyi"]},
)
