#!/usr/bin/env bash
# Makes dist/eigcut-OS-ARCH.tar.gz, which runs with nothing else installed.
set -euo pipefail
cd "$(dirname "$0")/.."
name=eigcut-$(go env GOOS)-$(go env GOARCH)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
root=$work/$name

CGO_ENABLED=1 go build -trimpath -o "$root/" ./cmd/eigcut
"$root/eigcut" setup --dir "$root"
# The npm package has no licence file. onnxruntime's is MIT too, with its own holder.
sed 's/^Copyright.*/Copyright (c) Microsoft Corporation/' LICENSE > "$root/LICENSE.onnxruntime"
cat >> "$root/LICENSE.onnxruntime" <<NOTE

The notices of the components that onnxruntime includes are in ThirdPartyNotices.txt
of its release, at https://github.com/microsoft/onnxruntime.
NOTE
cp -R LICENSE README.md CONTRIBUTING.md docs examples "$root"
mkdir "$root/models"
cp models/README.md models/*.onnx "$root/models"

mkdir -p dist
tar -C "$work" -czf "dist/.$name.tmp" "$name"
mv "dist/.$name.tmp" "dist/$name.tar.gz"
echo "wrote dist/$name.tar.gz"
