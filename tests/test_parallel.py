import multiprocessing
import os
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest
from reference import assert_close, t
from sympy import Matrix, Symbol

from cliffsym import Algebra, QuaternionMatrix, explain, expm

a = Symbol("a")
A = Matrix([[0, 1, 0], [0, 0, 1], [2, a, 0]])


def test_threads():
    def at_own_precision(value):
        return expm(A, t)[0, 2].subs({a: value, t: 1}).evalf(20 + 30 * value)

    with ThreadPoolExecutor(8) as pool:
        decimals = list(pool.map(lambda value: expm(A.subs(a, value / 4), t), range(16)))
        numbers = list(pool.map(at_own_precision, range(4, 20)))
    assert numbers == list(map(at_own_precision, range(4, 20)))
    for value, answer in enumerate(decimals):
        assert_close(answer, A.subs(a, value / 4), point={t: 1}, digits=13, entries=2)


def _work_at_once():
    explain(A, t).matrix[0, 2].subs({a: 1, t: 1}).evalf(20)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="no fork on this platform")
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_fork_while_another_thread_works():
    _work_at_once()
    stop = threading.Event()

    def busy():
        while not stop.is_set():
            explain(A, t).matrix[0, 2].subs({a: 2, t: 1}).evalf(1000)

    with ThreadPoolExecutor(1) as pool:
        pool.submit(busy)
        children = [multiprocessing.get_context("fork").Process(target=_work_at_once) for _ in range(6)]
        for child in children:
            child.start()
        stop.set()
    for child in children:
        child.join(60)
        child.kill()
    assert [child.exitcode for child in children] == [0] * 6


def test_a_process_pool():
    derivation, rotation, bivector = explain(A, t), QuaternionMatrix([["a*i"]]), a * Algebra(2).e(1, 2)
    with ProcessPoolExecutor(2, mp_context=multiprocessing.get_context("spawn")) as pool:
        study = list(pool.map(derivation.at, [{a: value} for value in (1, 3)]))
        others = [pool.submit(expm, A, t), pool.submit(expm, rotation, t), pool.submit(bivector.exp, t)]
        assert [future.result() for future in others] == [expm(A, t), expm(rotation, t), bivector.exp(t)]
    for value, answer in zip((1, 3), study, strict=True):
        assert_close(answer, A.subs(a, value), point={t: 1})
