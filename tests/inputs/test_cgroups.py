"""Limits are read from a made-up file system, for both versions of the interface."""

import pytest

from btsinflrm.inputs import cgroups


@pytest.fixture
def system(tmp_path):
    def with_files(files, membership=None):
        paths = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
        if membership is not None:
            paths["proc/self/cgroup"] = membership
        for name, text in paths.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}\n")
        return tmp_path

    return with_files


def test_without_control_groups_there_are_no_limits(tmp_path):
    assert list(cgroups.memory_limits(tmp_path)) == []
    assert list(cgroups.core_limits(tmp_path)) == []


def test_the_root_groups_count_without_a_list_of_memberships(system):
    root = system(
        {
            "memory.max": 100,
            "memory/memory.limit_in_bytes": 200,
            "cpu.max": "300 100",
            "cpu/cpu.cfs_quota_us": 400,
            "cpu/cpu.cfs_period_us": 100,
        }
    )
    assert set(cgroups.memory_limits(root)) == {100, 200}
    assert set(cgroups.core_limits(root)) == {3, 4}


def test_every_group_above_the_process_counts_and_no_other(system):
    files = {"a/b:c/memory.max": 1, "a/memory.max": 2, "memory.max": 3}
    files |= {"a/b:c/below/memory.max": 4, "beside/memory.max": 5}
    assert set(cgroups.memory_limits(system(files, "0::/a/b:c"))) == {1, 2, 3}


def test_only_the_groups_of_the_right_controller_count(system):
    files = {
        "cpuset/job/cpu.max": "100 100",
        "cpu,cpuacct/job/cpu.max": "200 100",
        "cpuset/job/memory.max": 1,
        "memory/job/memory.limit_in_bytes": 2,
    }
    root = system(files, "3:cpuset:/job\n2:cpu,cpuacct:/job\n1:memory:/job")
    assert set(cgroups.core_limits(root)) == {2}
    assert set(cgroups.memory_limits(root)) == {2}


def test_max_is_no_limit_on_memory(system):
    assert list(cgroups.memory_limits(system({"memory.max": "max"}))) == []


@pytest.mark.parametrize(
    ("text", "cores"),
    [
        ("max 100", set()),
        ("-1 100", set()),
        ("0 100", set()),
        ("1 100", {1}),
        ("200 100", {2}),
        ("201 100", {3}),
    ],
)
def test_a_quota_is_rounded_up_to_whole_cores(text, cores, system):
    assert set(cgroups.core_limits(system({"cpu.max": text}))) == cores
