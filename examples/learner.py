"""A small learner in the retailer's seat: `python examples/learner.py`. It needs the extra `rl`.

It knows nothing of the market. By the method of REINFORCE, it tries orders round its current one,
and moves toward those that earned more than usual.
"""

import numpy as np

import nvgame

SCENARIO = {
    "market": {"price": 10, "cost": 4, "demand": {"kind": "gamma", "mean": 100, "sd": 30}},
    "contracts": [{"kind": "wholesale", "wholesale_price": 6}],
    "play": {"rounds": 4000},
}


def learn(seed: int = 0) -> float:
    """The order that it ends with."""
    env, rng = nvgame.gymnasium_env(SCENARIO, seat="retailer"), np.random.default_rng(seed)
    env.reset(seed=seed)
    action, usual, size, ended, steps = 0.1, 0.0, 1.0, False, 0
    while not ended:
        steps, trial = steps + 1, rng.normal()
        _, reward, ended, _, _ = env.step([action + 0.05 * trial])
        advantage = reward - usual
        usual, size = usual + advantage / 20, size + (abs(advantage) - size) / 20
        action = float(np.clip(action + 0.5 / (50 + steps) * trial * advantage / size, 0, 1))
    return action * env.most_order


if __name__ == "__main__":
    order, (best,) = learn(), nvgame.solve(SCENARIO).outcomes
    earned = nvgame.order_curve(SCENARIO, orders=[order])["retailer_mean"].item()
    print(f"It orders {order:.1f}, where the best is {best.order:.1f}.")
    print(f"That earns {earned / best.retailer.mean:.1%} of the best expected profit.")
