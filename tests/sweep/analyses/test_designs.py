import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import qmc

from sweep._analyses.designs import METHODS, Nets, design


@pytest.mark.parametrize("rows", [1, 2, 32, 4096])
def test_sobol_rows_are_scipys_moved_to_the_middle_of_their_last_bit(rows):
    expected = qmc.Sobol(5, bits=32, rng=3).random(rows).T + 2.0**-33
    np.testing.assert_array_equal(design("sobol", 5, rows, 3).shares(0, rows), expected)


def test_a_far_sobol_row_is_reached_directly():
    engine = qmc.Sobol(3, bits=32, rng=0).fast_forward(700_001)
    shares = design("sobol", 3, 10**6, 0).shares(700_001, 700_301)
    np.testing.assert_array_equal(shares, engine.random(300).T + 2.0**-33)


def test_a_latin_hypercube_has_one_row_in_each_slice():
    shares = design("lhs", 3, 50, 0).shares(0, 50)
    assert (np.sort((shares * 50).astype(int)) == np.arange(50)).all()


@settings(max_examples=40)
@given(st.sampled_from(METHODS), st.integers(0, 299), st.integers(1, 300), st.integers(0, 2**63 - 1))
def test_any_run_of_rows_is_that_of_the_whole(method, start, length, seed):
    stop = min(start + length, 300)
    whole = design(method, 3, 300, seed).shares(0, 300)
    assert ((whole > 0) & (whole < 1)).all()
    np.testing.assert_array_equal(design(method, 3, 300, seed).shares(start, stop), whole[:, start:stop])


def test_every_scramble_is_a_net_of_its_own():
    shares = Nets.scrambled(6, 256, 4, seed=0).shares(0, 256).reshape(6, 4, 256)
    assert (np.sort((shares * 256).astype(int)) == np.arange(256)).all()
    squares = 16 * (shares[0] * 16).astype(int) + (shares[1] * 16).astype(int)
    assert (np.sort(squares) == np.arange(256)).all()
    assert len(np.unique(shares)) == shares.size


def test_scrambles_are_as_even_as_scipys():
    def error(shares):
        return np.exp(shares.sum(axis=0)).mean(axis=-1) - (np.e - 1) ** 3

    ours = error(Nets.scrambled(3, 256, 200, seed=0).shares(0, 256).reshape(3, 200, 256))
    theirs = [error(qmc.Sobol(3, rng=seed).random(256).T) for seed in range(200)]
    assert abs(ours.mean()) < 3 * ours.std() / np.sqrt(200)
    assert 0.6 < np.median(abs(ours)) / np.median(np.abs(theirs)) < 1.6


def test_a_longer_scramble_begins_with_the_shorter():
    short, long = (Nets.scrambled(4, rows, 3, seed=7) for rows in (16, 1024))
    np.testing.assert_array_equal(short.shares(0, 16), long.shares(0, 16))
