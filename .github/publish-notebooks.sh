#!/usr/bin/env bash
# Put the .ipynb files of a folder on the branch from which Colab opens them. Run it in a clone that may push.
set -euo pipefail

folder=$(cd "${1:?Name the folder of the notebooks}" && pwd)
branch=colab-notebooks
subject="Publish the notebooks for Colab"
export GIT_{AUTHOR,COMMITTER}_NAME="github-actions[bot]"
export GIT_{AUTHOR,COMMITTER}_EMAIL="41898282+github-actions[bot]@users.noreply.github.com"

parent=
exists=$(git ls-remote origin "refs/heads/$branch")
if [[ $exists ]]; then
    git fetch --quiet origin "refs/heads/$branch"
    parent=$(git rev-parse FETCH_HEAD)
    if [[ $(git log -1 --format="%ce %s" "$parent") != "$GIT_COMMITTER_EMAIL $subject" ]]; then
        echo "::error::The last commit on $branch is not this workflow's. Rename or delete that branch, and run again."
        exit 1
    fi
fi

# An index of its own leaves the clone's files and branches as they are.
scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT
GIT_DIR=$(git rev-parse --absolute-git-dir)
export GIT_DIR GIT_INDEX_FILE=$scratch/index
git -C "$folder" --work-tree=. add --force "*.ipynb"
tree=$(git write-tree)

if [[ ! $parent || $tree != $(git rev-parse "$parent^{tree}") ]]; then
    commit=$(git commit-tree "$tree" ${parent:+-p "$parent"} -m "$subject")
    git push --quiet origin "$commit:refs/heads/$branch" # never forced, so no commit can be lost
fi
