/* other_functions.py in C. */

/* Writes the divided differences of f over the m nodes from each one on, or returns 0 if they lie too far
 * apart. */
typedef int (*cs_series)(const cs_complex *parameters, int m, const cs_complex *x, cs_complex *sum);

/* The sum of the residues of f(x) top(x) / ((x - z[0]) ... (x - z[n - 1])) is that of out[k * orders + j]
 * times Taylor coefficient j of the top at z[k]. Nodes are split at ever narrower gaps, until the series
 * takes each cluster. */
static void cs_function_weights(
    cs_series series, const cs_complex *parameters, int n, const cs_complex *z, int orders, cs_complex *out)
{
    int at[cs_LONGEST];
    for (int k = 0; k < n; k++) at[k] = k;
    for (int k = 0; k < n * (orders ? orders : 3); k++) out[k] = 0.0;
    for (int first = 0, m; first < n; first += m) {
        cs_complex x[cs_LONGEST], sum[cs_LONGEST + 1];
        m = cs_gather(n, z, at, first, HUGE_VAL, x);
        while (!(cs_size(x[0]) < 1e300 && series(parameters, m, x, sum))) {
            double reach = 0;
            for (int k = 1; k < m; k++) reach = fmax(reach, fmin(cs_size(x[k] - x[0]), 1e308));
            for (int k = 0; k < m; k++) sum[k] = cs_number(NAN, NAN);
            if (reach == 0 || !(cs_size(x[0]) < 1e300)) break;
            for (const int whole = m; m == whole;) m = cs_gather(n, z, at, first, reach /= 2, x);
        }
        cs_spread(n, z, at, first, m, x, sum, orders, out);
    }
}

/* Returns the mean of the nodes, and writes the greatest distance from it. */
static inline cs_complex cs_centre(int m, const cs_complex *x, double *radius)
{
    cs_complex offset = 0.0;
    for (int k = 1; k < m; k++) offset += (x[k] - x[0]) / (1.0 * m);
    *radius = 0;
    for (int k = 0; k < m && m > 1; k++) *radius = fmax(*radius, cs_abs(x[k] - (x[0] + offset)));
    return x[0] + offset;
}

/* The series of a power about the mean. The logarithm's is its derivative at the power 0. */
static int cs_binomial_series(cs_complex power, int is_logarithm, int m, const cs_complex *x, cs_complex *sum)
{
    double radius, left_out = 1;
    cs_complex term[cs_LONGEST + 1];
    const cs_complex centre = cs_centre(m, x, &radius);
    const double ratio = radius / cs_abs(centre), size = cs_size(power);
    if (!(ratio * fmax(2, size / 2) <= 1 && size < 1e300)) return 0;
    for (int k = 0; k < m; k++) {
        const int is_across = cs_re(centre) < 0 && (cs_im(x[k]) < 0) != (cs_im(x[0]) < 0);
        if (is_across && (is_logarithm || power != floor(cs_re(power)))) return 0;
        sum[k] = term[k] = 0.0;
    }
    term[m] = 0.0, term[m - 1] = is_logarithm ? 1.0 : cs_power(centre, power);
    sum[m - 1] = is_logarithm ? cs_log(centre) : term[m - 1];
    for (int k = 1; m > 1 && left_out > 1e-17; k++) {
        const cs_complex factor = cs_divide(is_logarithm && k == 1 ? 1.0 : power - (k - 1.0), 1.0 * k * centre);
        for (int j = 0; j < m; j++) sum[j] += term[j] = ((x[j] - centre) * term[j] + term[j + 1]) * factor;
        if (k >= m) left_out *= ratio * (size + k) / (k - m + 1);
    }
    return 1;
}

static int cs_logarithm_series(const cs_complex *parameters, int m, const cs_complex *x, cs_complex *sum)
{
    (void)parameters;
    return cs_binomial_series(0.0, 1, m, x, sum);
}

static int cs_power_series(const cs_complex *power, int m, const cs_complex *x, cs_complex *sum)
{
    for (int k = 0; k < m; k++) {
        if (x[k] != 0.0) return cs_binomial_series(*power, 0, m, x, sum);
        sum[k] = *power == m - 1.0 - k ? 1.0 : 0.0;
    }
    return cs_re(*power) > m - 1 || *power == floor(fabs(cs_re(*power)));
}

/* The value at z of the branch of f that is principal at the centre. */
typedef cs_complex (*cs_branch)(cs_complex z, cs_complex centre, const cs_complex *parameters);

/* By Cauchy's integral, which keeps away from a removable singularity where f itself would cancel. The circle
 * is the one on which rounding weighs least (Bornemann, Found. Comput. Math. 11, 2011), of those that give f
 * at a point inside. */
static int cs_contour_series(
    cs_branch f, const cs_complex *parameters, int m, const cs_complex *x, cs_complex *sum)
{
    enum { POINTS = 64 };
    double spread, least = HUGE_VAL, best_size = 0;
    cs_complex circle[POINTS], values[POINTS], direct = 0.0;
    const cs_complex centre = cs_centre(m, x, &spread), inside = cs_number(0.3, 0.4);
    for (int k = 0; k < m; k++) {
        direct = f(x[k], x[k], parameters);
        if (m > 1 && cs_size(f(x[k], centre, parameters) - direct) > 1e-9 * cs_size(direct)) return 0;
    }
    for (int i = 0; i < POINTS; i++)
        circle[i] = i < POINTS / 4 ? cs_exp(cs_number(0, 6.283185307179586 * (i + 0.5) / POINTS))
            : circle[i - POINTS / 4] * cs_number(0, 1);
    for (int is_growing = 0; is_growing < 2; is_growing++) {
        double radius = (is_growing ? 32 : 2) * fmax(cs_abs(centre) + spread, 1);
        const double factor = is_growing ? 16 : 0.5;
        for (int tries = is_growing ? 12 : 200; tries-- && radius >= 1.8 * spread; radius *= factor) {
            cs_complex miss = -f(centre + radius * inside, centre, parameters);
            double size = 0;
            for (int i = 0; i < POINTS; i++) {
                values[i] = f(centre + radius * circle[i], centre, parameters);
                miss += values[i] * cs_divide(circle[i], circle[i] - inside) / (1.0 * POINTS);
                size = fmax(size, cs_size(values[i]));
            }
            const double cost = log(size + 1e-300) - (m - 1) * log(radius);
            if (!(cs_size(miss) <= 2e-15 * (4 + cs_abs(centre) / radius) * size && cost < least - 0.5)) {
                if (least < HUGE_VAL || radius <= 1e-9 * cs_abs(centre)) break;
                continue;
            }
            least = cost, best_size = size;
            for (int k = 0; k < m; k++) sum[k] = 0.0;
            for (int i = 0; i < POINTS; i++) {
                cs_complex term = values[i] * circle[i] * (radius / POINTS);
                for (int k = m - 1; k >= 0; k--)
                    sum[k] += term = cs_divide(term, radius * circle[i] - (x[k] - centre));
            }
        }
    }
    /* Where f does not cancel, its own value is right also if it is far smaller than on the circle. */
    if (least == HUGE_VAL || cs_size(direct - sum[m - 1]) <= 2e-15 * best_size) sum[m - 1] = direct;
    return least < HUGE_VAL || m == 1;
}

/* The branch of the logarithm that is principal at the centre. */
static inline cs_complex cs_logarithm_near(cs_complex z, cs_complex centre)
{
    const double turn = 6.283185307179586;
    const double turns = centre == 0.0 ? 0 : round((cs_arg(centre) - cs_arg(z)) / turn);
    return cs_log(z) + cs_number(0, turn * turns);
}

static inline cs_complex cs_power_near(cs_complex z, cs_complex centre, cs_complex power)
{
    return z == 0.0 ? cs_power(z, power) : cs_exp(power * cs_logarithm_near(z, centre));
}

static inline cs_complex cs_by_side(cs_complex z, cs_complex on_the_left, cs_complex on_the_right)
{
    return cs_re(z) < 0 ? on_the_left : on_the_right;
}

/* A computed root, without an imaginary part that is only rounding and might put it below a cut. */
static inline cs_complex cs_onto_real_axis(cs_complex z)
{
    return fabs(cs_im(z)) <= 1e-15 * fabs(cs_re(z)) ? cs_re(z) : z;
}

/* The real part, if the imaginary one is no more than the rounding of terms of this size. */
static inline cs_complex cs_nearly_real(cs_complex z, double size)
{
    return fabs(cs_im(z)) <= 1e-11 * size ? cs_re(z) : z;
}
