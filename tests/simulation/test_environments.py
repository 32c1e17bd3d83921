"""The seats for learning agents."""

import learner
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from pettingzoo.test import api_test, seed_test
from support.builders import market

import nvgame

AT_SIX = {"kind": "wholesale", "wholesale_price": 6}
GAMES = [
    ("buyback", {}),
    ({"kind": "option", "side_payment": "free"}, {"protocol": "alternating_offers"}),
    ("consignment", {"leader": "retailer"}),
]


def scenario(contract=AT_SIX, play=(), **keys):
    return {"market": market(**keys), "contracts": [contract], "play": {"rounds": 6, **dict(play)}}


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(("contract", "play"), GAMES)
def test_the_libraries_own_checks_pass(contract, play):
    game = nvgame.load_scenario(scenario(contract, play, whole_units=True, price_step=0.05))
    api_test(nvgame.pettingzoo_env(game), num_cycles=60)
    seed_test(lambda: nvgame.pettingzoo_env(game), num_cycles=20)
    for seat in ("retailer", "manufacturer"):
        check_env(nvgame.gymnasium_env(game, seat), skip_render_check=True)


@pytest.mark.parametrize("reward", ["profit", "score"])
def test_a_step_pays_and_judges_as_the_log_does(reward, folder):
    env = nvgame.gymnasium_env(scenario(), reward=reward)
    env.reset(seed=0)
    steps = [env.step([action]) for action in (0.3, -1, 0.3, 0.9, 0.5, 0.1)]
    rounds = nvgame.save_rounds(env.model, "out").rounds
    assert rounds["order"].tolist() == pytest.approx([30, 0, 30, 90, 50, 10])
    assert rounds["demand"].tolist() == nvgame.run(scenario()).rounds["demand"].tolist()
    expected = 4 * rounds["order"] - 0.045 * rounds["order"] ** 2
    paid = rounds["retailer_profit"] if reward == "profit" else expected
    assert [step[1] for step in steps] == pytest.approx(paid.tolist())
    assert [step[4]["regret"] for step in steps] == pytest.approx((800 / 9 - expected).tolist())
    assert [step[4]["pareto_gap"] for step in steps] == pytest.approx(rounds["pareto_gap"].tolist())
    assert [step[2] for step in steps] == [False] * 5 + [True]
    assert nvgame.write_report("out").is_file()


def test_a_bad_action_is_refused_and_the_round_waits():
    env = nvgame.gymnasium_env(scenario())
    env.reset(seed=0)
    for action in ([np.nan], [0.1, 0.2], "many"):
        with pytest.raises(nvgame.InputError, match="from -1 to 1"):
            env.step(action)
    assert env.step([0.2])[4]["order"] == 20


def test_the_examples_learner_comes_within_five_percent():
    curve = nvgame.order_curve(learner.SCENARIO, orders=[learner.learn()])
    best = nvgame.solve(learner.SCENARIO).outcomes[0].retailer.mean
    assert curve["retailer_mean"].item() >= 0.95 * best


def first_demand(env, **seed):
    env.reset(**seed)
    while not len(env.model.rounds):
        env.step([0.5])
    return env.model.rounds["demand"].item()


@pytest.mark.parametrize("make", [nvgame.gymnasium_env, nvgame.pettingzoo_env])
def test_environments_differ_unless_they_were_seeded_alike(make):
    envs = [make(scenario()) for _ in range(2)]
    assert len({first_demand(env) for env in envs * 2}) == 4
    one, other = ([first_demand(env, seed=3), first_demand(env)] for env in envs)
    assert one == other
    assert one[0] != one[1]


@pytest.mark.parametrize("truncated", [["manufacturer"], ["retailer"], list(nvgame.core.ROLES)])
def test_a_truncated_agent_steps_out_and_the_episode_ends(truncated):
    env = nvgame.pettingzoo_env(scenario())
    env.reset(seed=0)
    env.truncations.update(dict.fromkeys(truncated, True))
    for _ in env.agent_iter(4):
        _, _, ended, cut, _ = env.last()
        env.step(None if ended or cut else [0.5])
    assert env.agents == []
    with pytest.raises(nvgame.InputError, match="Call reset"):
        env.step(None)
