from planted import planted_panel
from stages import fitted

from spillbreak.estimator.methods import settings_for
from spillbreak.solver import contrasts, least_squares
from spillbreak.solver.warm_up import compile_small_kernels, small_kernels_are_cached


def test_it_compiles_for_the_types_that_a_fit_uses():
    kernels = least_squares._solve_subsets, contrasts.scan_draws
    fitted(planted_panel(4, 30)[0], settings_for("pooled"), 1)
    of_a_fit = [set(each.signatures) for each in kernels]
    compile_small_kernels()
    assert all(of_a_fit) and small_kernels_are_cached()
    assert [set(each.signatures) for each in kernels] == of_a_fit
