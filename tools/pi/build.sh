#!/bin/bash
# Builds the guest in the folder that is given: a kernel, a first file system, and this checkout
# installed as on a Pi. The kernel is only unpacked there, so the host's own is not touched.
set -euo pipefail
here=$(dirname "$(realpath "$0")")
checkout=$(realpath "$here/../..")
mkdir -p "$1"
cd "$1"
build=$PWD

needed=(qemu-system-x86 busybox-static cpio xz-utils libelf1 systemd udev
    python3-venv python3-dev build-essential)
if [ "$(dpkg-query -W -f '${Status}\n' "${needed[@]}" 2>&1 | grep -c 'ok installed')" != ${#needed[@]} ]; then
    echo "This needs Debian 12 on x86-64, and: sudo apt install ${needed[*]}" >&2
    exit 2
fi

if [ ! -d kernel ]; then
    version=$(apt-cache search --names-only '^linux-headers-6\.12\..*[0-9]-amd64$' |
        sed 's/^linux-headers-\([^ ]*\)-amd64 .*/\1/' | sort -V | tail -1)
    : "${version:?apt knows no Linux 6.12: run sudo apt update}"
    rm -rf unpacked && mkdir unpacked
    (cd unpacked
     apt-get download -qq linux-image-"$version"-amd64-unsigned linux-kbuild-"$version" \
         linux-headers-"$version"-{amd64,common}
     for deb in *.deb; do dpkg-deb -x "$deb" . && rm "$deb"; done
     sed -i "s| /usr/src| $build/kernel/usr/src|" usr/src/linux-headers-*-amd64/Makefile)
    mv unpacked kernel
fi

mkdir -p module
cp -u "$here/guest/fakepi.c" module
echo 'obj-m := fakepi.o' >module/Kbuild
MAKEFLAGS= make -s -C kernel/usr/src/linux-headers-*-amd64 M="$build/module" \
    CONFIG_DEBUG_INFO_BTF_MODULES= modules

rm -rf root
mkdir -p root/{boot/modules,dev,etc,proc,run,sys,tmp,var}
chmod 1777 root/tmp
for name in bin sbin lib lib64; do ln -s usr/$name root/$name; done
cp -a /etc/alternatives root/etc
cp /bin/busybox module/fakepi.ko root/boot
install "$here/guest/init" root
order=0
for name in netfs 9pnet 9pnet_virtio 9p i2c-dev; do
    order=$((order + 1))
    xz -dc "$(find kernel -name "$name.ko.xz")" >"root/boot/modules/$order-$name.ko"
done
(cd root && find . | cpio --quiet -o -H newc -R 0:0) >initrd

rm -rf src && mkdir src
cp -r "$checkout"/{lib,mock,cli,boards,examples,docs,tools,pyproject.toml,setup.py,README.md,LICENSE} src
[ -d venv ] || /usr/bin/python3 -m venv venv
venv/bin/pip install -qq './src[pi]'
venv/bin/python -m compileall -q src/tools/pi
