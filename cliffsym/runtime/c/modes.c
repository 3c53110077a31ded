/* modes.py in C. */

/* exp(rate t), also at an infinite time. */
static inline double cs_mode_growth(double rate, double t)
{
    return rate == 0 ? 1 : rate * t < -746 ? 0 : exp(rate * t);
}

/* exp(rate t), also at an infinite time. */
static inline cs_complex cs_complex_mode_growth(cs_complex rate, double t)
{
    return cs_exp(cs_number(cs_re(rate) == 0 ? 0 : cs_re(rate) * t, cs_im(rate) == 0 ? 0 : cs_im(rate) * t));
}

/* A mode that has died away outweighs an infinite time. */
static inline double cs_faded_by(double growth, double value) { return growth == 0 ? 0 : growth * value; }

/* A mode that has died away outweighs an infinite time. */
static inline cs_complex cs_complex_faded_by(cs_complex growth, cs_complex value)
{
    return growth == 0.0 ? growth : growth * value;
}

/* exp((rate + shift) t), where the rounding of the shift's phase is the same for every rate. */
static inline cs_complex cs_shifted_growth(cs_complex rate, cs_complex shift, double t)
{
    if (rate + shift == 0.0) return 1.0;
    const cs_complex growth = cs_complex_mode_growth(rate + cs_re(shift), t);
    return cs_im(shift) == 0 ? growth : cs_complex_faded_by(growth, cs_exp(cs_number(0, cs_im(shift) * t)));
}

/* A unit in which the time is 1, unless that makes the rate greater than `most`. */
static inline double cs_unit_of_time(double t, double rate, double most)
{
    const double unit = t == 0 ? 1 / fabs(rate) : fabs(t * rate) < most ? fabs(t) : most / fabs(rate);
    return unit > 0 && unit < 1e280 ? unit : 1;
}

static inline double cs_least_of(double x, double y) { return fabs(x) < fabs(y) ? x : y; }

/* (exp(a t) - exp(b t)) / (a - b), from the two exponentials. */
static inline double cs_two_modes(double a, double b, double exp_a, double exp_b, double t)
{
    if (fabs((a - b) * t) > 0.5) return (exp_a - exp_b) / (a - b);
    return exp_b == 0 ? 0 : a == b ? exp_b * t : exp_b * expm1((a - b) * t) / (a - b);
}

/* (exp(a t) - exp(b t)) / (a - b), from the two exponentials. */
static inline cs_complex cs_complex_two_modes(
    cs_complex a, cs_complex b, cs_complex exp_a, cs_complex exp_b, double t)
{
    if (cs_size(a - b) * fabs(t) > 0.5) return cs_divide(exp_a - exp_b, a - b);
    return exp_b == 0.0 ? exp_b : a == b ? exp_b * t
        : (exp_a + exp_b) * cs_divide(cs_tanh((a - b) * (t / 2)), a - b);
}

/* value + root. Where that cancels, it is their product value^2 - root^2 over value - root. */
static inline double cs_plus_root(double value, double root, double product)
{
    return value * root < 0 ? product / (value - root) : value + root;
}

/* value + root. Where that cancels, it is their product value^2 - root^2 over value - root. */
static inline cs_complex cs_complex_plus_root(cs_complex value, cs_complex root, cs_complex product)
{
    return cs_dot(value, root) < 0 ? cs_divide(product, value - root) : value + root;
}

/* For the rates mean +- sqrt(square) with this product. The response to a x + b is its value at
 * mean + out[0], times out[1], plus a out[2]. */
static void cs_pair_of_modes(double mean, double square, double product, double t, double *out)
{
    const double root = sqrt(fabs(square)), offset = out[0] = square < 0 ? 0 : copysign(root, t);
    const double slow = cs_plus_root(mean, offset, product), fast = cs_plus_root(mean, -offset, product);
    const double growth = cs_mode_growth(fast, t), angle = growth == 0 ? 0 : root * t;
    if (square < 0) out[1] = growth * sin(angle) / root, out[2] = growth * cos(angle);
    else out[1] = cs_two_modes(slow, fast, cs_mode_growth(slow, t), growth, t), out[2] = growth;
}

/* For the rates mean +- sqrt(square) with this product. The response to a x + b is its value at
 * mean + out[0], times out[1], plus a out[2]. */
static void cs_complex_pair_of_modes(
    cs_complex mean, cs_complex square, cs_complex product, double t, cs_complex *out)
{
    out[0] = cs_sqrt(square) * copysign(1, t);
    const cs_complex slow = cs_complex_plus_root(mean, out[0], product);
    const cs_complex fast = cs_complex_plus_root(mean, -out[0], product);
    out[2] = cs_complex_mode_growth(fast, t);
    out[1] = cs_complex_two_modes(slow, fast, cs_complex_mode_growth(slow, t), out[2], t);
}

/* cos(sqrt(square) t) and its repeated integrals from 0, which are Stumpff's functions times t^k. */
static inline void cs_wave_integrals(double square, double t, int count, double *out)
{
    const double root = sqrt(square), half = root == 0 ? 0 : root * t / 2, sine = sin(half), x = square * t * t;
    const double ratio = root == 0 ? t / 2 : sine / root;
    double power = t;
    out[0] = 1 - 2 * sine * sine, out[1] = 2 * ratio * cos(half), out[2] = 2 * ratio * ratio;
    for (int k = 3; k < count; power *= t / (k++ - 1)) {
        double term = out[k] = power * t * t / (k * (k - 1));
        const int is_small = x < (k - 1) * (k - 1) / 4.0;
        for (int j = k + 2; is_small && fabs(term) > 1e-17 * fabs(out[k]); j += 2)
            out[k] += term *= -x / (j * (j - 1));
        if (!is_small) out[k] = (power - out[k - 2]) / square;
    }
}
