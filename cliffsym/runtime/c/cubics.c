/* cubics.py in C. */

/* The real root of x^3 + b x^2 + c x + d that is farthest from the mean, by Cardano's formula and Newton's
 * step. It is divided out from the stable end (Kahan, To Solve a Real Cubic Equation, 1986), which leaves
 * the mean and the product of the other two. */
static inline double cs_split_cubic(double b, double c, double d, double *middle, double *product)
{
    const double mean = b * (-1.0 / 3), p = mean * mean - c * (1.0 / 3);
    const double q = -0.5 * (((mean + b) * mean + c) * mean + d), excess = q * q - p * p * p;
    const double u = excess > 0 ? cbrt(fabs(q) + sqrt(excess)) : sqrt(fabs(p)), v = fabs(q) / (p * u);
    const double offset = u == 0 ? 0 : excess > 0 ? u + p / u : 2 * u * (v < 1 ? cos(acos(v) / 3) : 1);
    double x = q < 0 ? mean - offset : mean + offset;
    const double value = ((x + b) * x + c) * x + d, slope = (3 * x + 2 * b) * x + c;
    if (fabs(value) < 1e-4 * fabs(slope * offset)) x -= value / slope;
    if (d == 0 && fabs(x) < 1e-8 * fabs(b)) x = 0;
    const int is_large = fabs(x * x * x) > fabs(d);
    *product = is_large ? -d * (1 / x) : (x + b) * x + c;
    *middle = -0.5 * (is_large ? (*product - c) * (1 / x) : x + b);
    return x;
}

static inline void cs_cubic_roots(double b, double c, double d, cs_complex *out)
{
    double middle, product;
    out[0] = cs_split_cubic(b, c, d, &middle, &product);
    const double square = middle * middle - product, root = sqrt(fabs(square));
    out[1] = square < 0 ? cs_number(middle, root) : cs_plus_root(middle, root, product);
    out[2] = square < 0 ? cs_number(middle, -root) : cs_plus_root(middle, -root, product);
}

/* The inverse Laplace transforms of 1, x and x^2 over the cubic, times exp(shift t), and then a bound on the
 * error of each, in roundings. The sizes bound those of the coefficients. */
static inline void cs_cubic_moments(const double *c, const double *sizes, double shift, double t, double *out)
{
    const double mean = c[1] * (-1.0 / 3), span = fabs(t), p = (3 * mean * mean - c[2]) * t * t;
    const double q = -(((mean + c[1]) * mean + c[2]) * mean + c[3]) * t * t * t;
    if (fabs(p) + fabs(q) < 0.25) {
        /* About the mean, the Taylor coefficients in t follow a recurrence that needs no roots. */
        double u = 0, v = 0, w = 0, older = 0, old = 0, term = 1, weight = 1, next_weight = 1;
        for (int k = 2; (fabs(older) + fabs(old) + fabs(term)) * weight > 1e-17; k++) {
            const double next = p * old + q * older, last_weight = next_weight * (1.0 / k);
            w += term * weight, v += term * next_weight, u += term * last_weight;
            older = old, old = term, term = next, weight = next_weight, next_weight = last_weight;
        }
        const double growth = cs_mode_growth(mean + shift, t), rate = sizes[1] * span;
        const double blur = 2 + ((rate * rate + sizes[2] * t * t) * (1 + rate) + sizes[3] * span * t * t) / 8;
        u *= growth * t * t, v *= growth * t, w *= growth;
        out[0] = u, out[1] = v + mean * u, out[2] = w + mean * (2 * v + mean * u);
        out[3] = blur * fabs(u), out[4] = blur * (fabs(v) + fabs(mean * u));
        out[5] = blur * fabs(w) + 2 * fabs(mean) * out[4];
        return;
    }
    double middle, product, pair[3];
    const double x = cs_split_cubic(c[1], c[2], c[3], &middle, &product), square = middle * middle - product;
    const double wave = square < 0 ? square : 0, root = sqrt(fabs(square));
    const double offset = wave ? 0 : copysign(root, t);
    const double slow = cs_plus_root(middle, offset, product), fast = cs_plus_root(middle, -offset, product);
    const double slope = (slow - x) * (fast - x) - wave, inverse = 1 / slope, swing = wave ? root : 0;
    const double single_blur = cs_mode_blur(fabs(x), 4, sizes, fabs(slope), t);
    const double pair_slope = 0.7 * (fabs(slow - x) + swing) * (2 * root + 1 / span);
    const double blur = cs_mode_blur(fabs(slow) + swing, 4, sizes, pair_slope, t) * fabs(inverse);
    double single = cs_mode_growth(x + shift, t) * inverse;
    cs_pair_of_modes(middle + shift, square, (slow + shift) * (fast + shift) - wave, t, pair);
    /* The pair's sums for 1 / (r - x) and (r - slow) / (r - x), and bounds on them. */
    double first = ((fast - x) * pair[1] - pair[2]) * inverse;
    double second = ((slow - x) * pair[2] - wave * pair[1]) * inverse;
    double first_bound = blur * (fabs((fast - x) * pair[1]) + fabs(pair[2]));
    double second_bound = blur * (fabs((slow - x) * pair[2]) + fabs(wave * pair[1]));
    for (int j = 0; j < 3; j++, single *= x) {
        const double sum = first, bound = first_bound;
        out[j] = single + sum, out[3 + j] = fabs(single) * single_blur + bound;
        first = slow * sum + second, second = fast * second + wave * sum;
        first_bound = fabs(slow) * bound + second_bound;
        second_bound = fabs(fast) * second_bound - wave * bound;
    }
}
