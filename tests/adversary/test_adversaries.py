# SPDX-License-Identifier: MIT
"""`postprice adversary` against the ratios that theory predicts, and against `postprice run`."""

import collections
import csv
import itertools
import json
import math
import os
import subprocess

import pytest

COMMAND = os.path.join(os.environ["PP_BUILDDIR"], "tools", "postprice")
MODELS = ["identical", "related", "restricted", "unrelated"]
PRICED_ANYWHERE = ["greedy", "static", "congestion"]
TIE_RULES = ["default", "slowest", "fastest", "random", "rotate"]
LURE_TIME = 1 + 2 / 16

# A fleet for each model, and greedy's ratio on its bad instance there.
GREEDY = {"identical": (16, 2 - 1 / 16), "related": (171, 5), "restricted": (64, 7),
          "unrelated": (24, 24)}


def postprice(*arguments):
    done = subprocess.run([COMMAND, *map(str, arguments)], capture_output=True, text=True)
    assert "Sanitizer" not in done.stderr
    return done


def result_of(*arguments):
    done = postprice(*arguments, "--json")
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def attack(name, scheme, machines, *more):
    result = result_of("adversary", name, "--scheme", scheme, "--machines", machines, *more)
    assert result["hit_job_bound"] == ("--max-jobs" in more)
    return result


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("ties", TIE_RULES)
@pytest.mark.parametrize("model", MODELS)
def test_greedy_meets_its_worst_case_however_it_breaks_ties(model, ties):
    machines, ratio = GREEDY[model]
    result = attack(model, "greedy", machines, "--ties", ties)
    assert result["ratio"] == pytest.approx(ratio, rel=1e-5)
    assert result["witness_proved_optimal"]


@pytest.mark.parametrize("levels", range(1, 8))
def test_related_trap_gains_one_a_level_but_only_against_greedy(levels):
    machines = 1 + sum(2 ** (2 * i - 1) for i in range(1, levels + 1))
    greedy = attack("related", "greedy", machines + 1)
    assert greedy["machines"] == machines
    assert greedy["ratio"] == pytest.approx(levels + 1, rel=1e-5)
    assert attack("related", "dynamic-related", machines)["ratio"] <= 3
    assert attack("related", "guarded", machines)["ratio"] <= 4.6


@pytest.mark.parametrize("model", ["restricted", "unrelated"])
@pytest.mark.parametrize("scheme", PRICED_ANYWHERE)
def test_knockout_beats_every_scheme(scheme, model):
    result = attack("restricted", scheme, 100, "--model", model)
    assert (result["machines"], result["ratio"]) == (64, 7)


@pytest.mark.parametrize("machines", [2, 5, 20])
@pytest.mark.parametrize("scheme", PRICED_ANYWHERE)
def test_adaptive_adversary_reaches_order_m(scheme, machines):
    result = attack("adaptive", scheme, machines)
    assert result["makespan"] >= machines
    assert result["witness_makespan"] == LURE_TIME


@pytest.mark.parametrize("machines", [4, 16])
def test_oblivious_adversary_reaches_order_m_on_seeds_it_never_saw(machines):
    result = attack("oblivious", "static", machines)
    assert result["mean_ratio"] >= machines / 2 / LURE_TIME
    assert result["witness_makespan"] == LURE_TIME


@pytest.mark.parametrize("name", ["oblivious", "scale"])
def test_mean_ratio_is_the_mean_of_runs_of_one_fixed_list(name):
    result = attack(name, "static", 6, "--model", "unrelated", "--seed", 5, "--save-jobs", "jobs")
    makespans = [result_of("run", "jobs", "--model", "unrelated", "--scheme", "static",
                           "--seed", seed)["makespan"] for seed in range(5, 25)]
    assert result["mean_ratio"] == pytest.approx(sum(makespans) / 20 / result["witness_makespan"])


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("model", MODELS)
def test_flattening_and_scaling_give_static_prices_greedys_ratio(model, seed):
    machines, ratio = GREEDY[model]
    options = ("static", machines, "--model", model, "--seed", seed)
    assert attack("flatten", *options)["ratio"] == pytest.approx(ratio, rel=0.01)
    assert attack("scale", *options)["mean_ratio"] == pytest.approx(ratio, rel=1e-5)


@pytest.mark.parametrize("model, prices, ratio", [
    ("identical", [3, 0, 10, 7], 1.75),
    ("related", [100, 50, 50] + [0] * 8, 3),
    ("restricted", [0, -1000, -2000, -3000], 3),
    ("unrelated", [0, 1e6, -5, 70, 3], 5),
])
def test_flattening_levels_given_prices(model, prices, ratio):
    options = ("static", len(prices), "--model", model, "--prices=" + ",".join(map(str, prices)))
    assert attack("flatten", *options)["ratio"] == pytest.approx(ratio, rel=0.01)

    below_the_top = sum(price < max(prices) for price in prices)
    opening = attack("flatten", *options, "--max-jobs", below_the_top, *saving(model))
    assert opening["makespan"] == max(prices) - min(prices)
    lifted = {machine: prices[machine] + times[machine]
              for machine, times in zip(*read_saved(model))}
    assert list(lifted.values()) == [max(prices)] * below_the_top


@pytest.mark.parametrize("options", [("--scheme", "overtake"), ("--scheme", "guarded", "--moves"),
                                     ("--scheme", "static", "--moves"), ("--scheme", "pooled")])
@pytest.mark.parametrize("name, model", [("identical", "identical"), ("related", "related"),
                                         ("restricted", "restricted"), ("flatten", "related"),
                                         ("scale", "related")])
def test_a_host_that_holds_its_queues_ends_as_it_does_in_run(name, model, options):
    if model == "restricted" and "guarded" in options:
        options = ("--scheme", "greedy", "--moves")
    result = result_of("adversary", name, "--machines", 12, "--save-jobs", "jobs", "--save-fleet",
                       "fleet", *options)
    again = result_of("run", "jobs", "--machines", "fleet", "--model", model, *options)
    assert result["holds_queues"]
    assert result["makespan"] == pytest.approx(again["makespan"], rel=1e-12)


@pytest.mark.parametrize("name", ["adaptive", "oblivious"])
def test_adversaries_that_read_prices_finish_against_overtake(name):
    assert attack(name, "overtake", 6)["ratio"] > 1


def test_moves_cure_prices_that_leave_a_machine_idle():
    options = ("identical", "--scheme", "static", "--prices", "0,100")
    assert result_of("adversary", *options)["makespan"] == 4
    assert result_of("adversary", *options, "--moves")["makespan"] < 4


def test_a_stalled_adversary_says_so_and_claims_no_more_than_it_reached():
    arguments = ("adaptive", "--scheme", "static", "--prices", "0,1e9", "--max-jobs", 160)
    result = result_of("adversary", *arguments)
    assert result["hit_job_bound"] and result["jobs"] == 160
    assert (result["makespan"], result["witness_makespan"], result["ratio"]) == (10, 0, None)
    done = postprice("adversary", *arguments)
    assert "did not finish" in done.stdout and "--max-jobs" in done.stderr


def test_a_game_that_ends_at_the_bound_is_finished():
    result = result_of("adversary", "unrelated", "--machines", 8, "--max-jobs", 8)
    assert (result["jobs"], result["hit_job_bound"]) == (8, False)


def read_saved(model):
    """Gives each job's witness machine and its time on every machine."""
    with open("jobs") as file:
        rows = list(csv.DictReader(file))
    witnesses = [int(row.pop("name").removeprefix("witness-")) for row in rows]
    if model == "unrelated":
        return witnesses, [[float(time or "inf") for time in row.values()] for row in rows]
    with open("fleet") as file:
        speeds = [float(row["speed"]) for row in csv.DictReader(file)
                  for _ in range(int(row["count"]))]
    return witnesses, [
        [float(row["size"]) / speed if str(i) in row.get("allowed", str(i)).split() else math.inf
         for i, speed in enumerate(speeds)] for row in rows]


def makespan(schedule, times):
    loads = collections.Counter()
    for machine, row in zip(schedule, times):
        loads[machine] += row[machine]
    return max(loads.values())


def saving(model):
    return ["--save-jobs", "jobs"] + ([] if model == "unrelated" else ["--save-fleet", "fleet"])


GAMES = ([(model, model) for model in MODELS]
         + [(name, "unrelated") for name in ("restricted", "adaptive", "oblivious")]
         + [(name, model) for name in ("flatten", "scale") for model in MODELS])


@pytest.mark.parametrize("bound", [(), ("--max-jobs", 5)])
@pytest.mark.parametrize("name, model", GAMES)
def test_saved_files_give_the_same_makespan_and_the_witness(name, model, bound):
    by_speed = ["dynamic-related", "guarded"] if model in ("identical", "related") else []
    fleet = [] if model == "unrelated" else ["--machines", "fleet"]
    for scheme in PRICED_ANYWHERE + by_speed:
        settings = ("--model", model, "--seed", 7)
        result = attack(name, scheme, 11, *settings, *saving(model), *bound)
        run = result_of("run", "jobs", *fleet, "--scheme", scheme, *settings)
        assert (run["jobs"], run["machines"]) == (result["jobs"], result["machines"])
        assert run["makespan"] == pytest.approx(result["makespan"], rel=1e-12)
        assert makespan(*read_saved(model)) == pytest.approx(result["witness_makespan"], rel=1e-12)


@pytest.mark.parametrize("name, model", [game for game in GAMES if game[0] in MODELS + ["flatten"]])
def test_a_witness_called_optimal_is_so_by_brute_force(name, model):
    result = attack(name, "static", 3, "--model", model, *saving(model))
    _, times = read_saved(model)
    optimum = min(makespan(schedule, times)
                  for schedule in itertools.product(range(result["machines"]), repeat=len(times)))
    assert optimum <= result["witness_makespan"] * (1 + 1e-12)
    if result["witness_proved_optimal"]:
        assert optimum == pytest.approx(result["witness_makespan"], rel=1e-9)


def test_table_shows_each_growth_rate():
    rows = collections.defaultdict(list)
    for result in result_of("adversary", "table")["results"]:
        assert not result["hit_job_bound"]
        assert result["sees_job_first"] == (result["column"] == "online")
        rows[result["model"], result["column"], result["scheme"], result["order"]].append(result)
    assert {key[:2] for key in rows} == set(
        itertools.product(MODELS, ["greedy", "online", "static", "dynamic"]))
    for key, results in rows.items():
        ratios = [result["ratio"] for result in results]
        steps = [after - before for before, after in zip(ratios, ratios[1:])]
        if key[3] == "m":
            assert all(result["ratio"] >= 0.85 * result["machines"] for result in results), key
        elif key[3] == "log m":
            assert min(steps) >= 0.95 * max(steps) > 0.9, key
        else:
            assert max(ratios) <= 4.6 and ratios[-1] <= max(ratios[:-1]) + 0.25, key


@pytest.mark.parametrize("arguments, complaint", [
    ("", "name one adversary"),
    ("related table", "name one adversary"),
    ("nobody", "no adversary 'nobody'"),
    ("related --scheme nothing", "--scheme takes"),
    ("related --machines 2", "from 3 to"),
    ("adaptive --machines 100000", "to 1024"),
    ("related --max-jobs 0", "--max-jobs takes"),
    ("related --model unrelated", "does not play on unrelated"),
    ("adaptive --scheme guarded", "does not serve unrelated"),
    ("flatten --prices 1,2,3,4", "uses 3 machines"),
    ("related --prices 1,2,3", "--prices needs --scheme static"),
    ("related --save-jobs a --save-fleet ./a", "same file"),
    ("related --save-jobs -", "save to a file"),
    ("adaptive --save-fleet a", "no fleet file"),
    ("table --machines 8", "no option but --json"),
])
def test_bad_usage_is_explained(arguments, complaint):
    done = postprice("adversary", *arguments.split())
    assert (done.returncode, done.stdout) == (2, "")
    assert complaint in done.stderr
    assert os.listdir() == []


@pytest.mark.parametrize("arguments", [
    "related --save-fleet missing/fleet",
    "restricted --scheme static --prices 0,0,inf,inf",
])
def test_a_failure_leaves_old_files_alone(arguments, tmp_path):
    (tmp_path / "jobs").write_text("old")
    done = postprice("adversary", *arguments.split(), "--save-jobs", "jobs")
    assert (done.returncode, done.stdout) == (1, "")
    assert os.listdir() == ["jobs"] and (tmp_path / "jobs").read_text() == "old"


def test_text_says_what_the_ratio_is_measured_against():
    assert "4.000 to the optimum" in postprice("adversary", "related", "--scheme", "greedy").stdout
    sampled = postprice("adversary", "oblivious", "--machines", 4).stdout
    assert "to the witness" in sampled and "sampling 20 other seeds" in sampled
    table = postprice("adversary", "table").stdout
    assert "slow-fit*" in table and "* sees the job first" in table
    assert max(map(len, table.splitlines())) <= 80
    help_text = postprice("adversary", "--help").stdout
    assert all(name in help_text for name, _ in GAMES)
