# For a tag such as v0.2.0, makes a release with a binary for each system, the WebAssembly module
# and the extension for VS Code.
name: Release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  binary:
    strategy:
      matrix:
        include:
          - { system: ubuntu-22.04, target: x86_64-unknown-linux-gnu, program: calculi }
          - { system: macos-latest, target: aarch64-apple-darwin, program: calculi }
          - { system: macos-latest, target: x86_64-apple-darwin, program: calculi }
          - { system: windows-latest, target: x86_64-pc-windows-msvc, program: calculi.exe }
    runs-on: ${{ matrix.system }}
    steps:
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - run: rustup update stable --no-self-update && rustup target add ${{ matrix.target }}
      - run: cargo build --release --locked --package calculi-workbench --target ${{ matrix.target }}
      - run: tar -czf calculi-${{ matrix.target }}.tar.gz LICENSE -C target/${{ matrix.target }}/release ${{ matrix.program }}
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.target }}
          path: calculi-*.tar.gz

  module:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - run: rustup update stable && rustup target add wasm32-unknown-unknown
      - run: cp "$(workbench/wasm/build)" calculi.wasm
      - uses: actions/upload-artifact@v4
        with:
          name: module
          path: calculi.wasm

  extension:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - run: npm ci && npm run package
        working-directory: workbench/editors/vscode
      - uses: actions/upload-artifact@v4
        with:
          name: extension
          path: workbench/editors/vscode/dist/calculi.vsix

  publish:
    needs: [binary, module, extension]
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          path: assets
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" assets/* --repo "$GITHUB_REPOSITORY" --generate-notes
        env:
          GH_TOKEN: ${{ github.token }}
