#!/usr/bin/env bash
# Installs the wheel in dist/, a source distribution and the git repository's HEAD in turn, outside the checkout.
set -euo pipefail
repository="$(cd "$(dirname "$0")/.." && pwd)"
scratch="$(mktemp -d)"
trap 'rm -rf "$scratch"' EXIT
export CARGO_TARGET_DIR="${CARGO_TARGET_DIR:-$scratch/target}"

(cd "$repository" && cp dist/*.whl "$scratch" && maturin sdist --out "$scratch")
cd "$scratch"
python3 -m venv clean
for source in ./*.whl ./*.tar.gz "git+file://$repository"; do
    # The wheel must need no compiler, nor any other program.
    PATH="$([[ $source == *.whl ]] || echo "$PATH")" clean/bin/pip install --quiet --no-cache-dir "$source"
    test -f clean/lib/python3*/site-packages/gtoc11/py.typed
    test -f clean/lib/python3*/site-packages/gtoc11/_core.pyi
    clean/bin/gtoc11 export "$repository/tests/fixtures/v1/priced/plan.json" --out solution.txt | tail -1
    test -f belt.txt || clean/bin/gtoc11 catalogue synth --size 20000 --out belt.txt
    rm -rf run
    PATH= GTOC11_CACHE=cache clean/bin/gtoc11 solve --quiet --effort quick --out run --catalogue belt.txt \
        --config "$repository/tests/fixtures/v1/settings.toml" | tail -1
    grep -q showRing run/report.html
    clean/bin/pip uninstall --quiet --yes gtoc11
    echo "$source works"
done
