# Clean Debian 12 roots, each a copy of one that debootstrap made.  Only /proc and /sys are mounted in them.
# shellcheck shell=bash

folder=${PROOF_FOLDER:-/var/tmp/iuprobe-proof}
downloads=var/cache/apt/archives

make_base() {
	local source
	# shellcheck disable=SC2016  # apt expands it
	source=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)
	rm -rf "$folder/base.new"
	mkdir -p "$folder/archives"
	echo "Making the base root in $folder"
	debootstrap --variant=minbase --cache-dir="$folder/archives" bookworm "$folder/base.new" \
		"${source:?apt knows no Debian source; run apt-get update}" >/dev/null
	mv "$folder/base.new" "$folder/base"
}

# Usage: inside NAME COMMAND...
inside() {
	local root=$folder/$1
	mountpoint -q "$root/proc" || mount -t proc proc "$root/proc"
	mountpoint -q "$root/sys" || mount -t sysfs -o ro sysfs "$root/sys"
	env -i PATH=/usr/sbin:/usr/bin HOME=/root DEBIAN_FRONTEND=noninteractive ${http_proxy:+"http_proxy=$http_proxy"} \
		chroot "$root" "${@:2}"
}

# Usage: new_root NAME [PACKAGE...]
new_root() {
	local root=$folder/${1:?}
	[[ -d $folder/base ]] || make_base
	rm -rf --one-file-system "$root"
	cp -a "$folder/base" "$root"
	cp -L /etc/resolv.conf /etc/hosts "$root/etc"
	cp -lf "$folder"/archives/*.deb "$root/$downloads"
	echo force-unsafe-io >"$root/etc/dpkg/dpkg.cfg.d/no-sync"
	echo 'Dpkg::Use-Pty "false";' >"$root/etc/apt/apt.conf.d/no-terminal"
	if (($# > 1)); then
		inside "$1" apt-get update -qq
		inside "$1" apt-get install -y -qq --no-install-recommends "${@:2}" >/dev/null
	fi
}

keep_downloads() {
	find "$folder/$1/$downloads" -name '*.deb' -exec mv -n -t "$folder/archives" {} +
	find "$folder/$1/$downloads" -name '*.deb' -delete
}

# The cloud kernel has NVMe and ext4 built in, so it needs no initial RAM disk and is only unpacked.
add_kernel() {
	local root=$folder/$1 package
	package=$(inside "$1" apt-cache depends linux-image-cloud-amd64 | sed -n 's/.*Depends: //p')
	compgen -G "$folder/${package}_*.deb" >/dev/null || {
		inside "$1" apt-get -qq -o APT::Sandbox::User=root download "$package"
		mv "$root/$package"_*.deb "$folder"
	}
	dpkg-deb --fsys-tarfile "$folder/$package"_*.deb | tar -C "$root" -x --keep-directory-symlink
	inside "$1" depmod "${package#linux-image-}"
}

# Boots a root, and runs a script in it that must end by printing PROVED.  The machine has no link to the outside: its
# two cards, a virtio one at 00:05.0 and an Intel one at 00:06.0, are wired to each other.  Usage: boot NAME SCRIPT
boot() {
	local root=$folder/$1
	umount "$root/proc" "$root/sys"
	rm -f "$root.disk"
	mkfs.ext4 -q -d "$root" "$root.disk" 3G >/dev/null
	cat >"$root.arguments" <<-EOT
		root=/dev/nvme0n1 rw rootwait console=ttyS0 panic=-1 mitigations=off intel_iommu=on iommu=pt net.ifnames=0
		systemd.wants=multi-user.target systemd.run="/bin/sh -c '$2 >/dev/ttyS1 2>&1'"
		systemd.run_success_action=poweroff-force systemd.run_failure_action=poweroff-force
	EOT
	timeout 1800 qemu-system-x86_64 -nodefaults -display none -no-reboot -machine q35 -cpu Nehalem -m 3G \
		-device intel-iommu,intremap=on -kernel "$root"/boot/vmlinuz-* -append "$(tr '\n' ' ' <"$root.arguments")" \
		-drive "file=$root.disk,format=raw,if=none,id=disk,cache=unsafe" -device nvme,drive=disk,serial=root \
		-netdev hubport,id=line,hubid=0 -device virtio-net-pci,netdev=line,addr=5,romfile= \
		-netdev hubport,id=tap,hubid=0 -device e1000,netdev=tap,addr=6,romfile= \
		-serial "file:$root.console" -serial stdio </dev/null | tee "$root.txt"
	rm "$root.disk"
	grep -q '^PROVED' "$root.txt"
}
