/* polynomials.py and moments.py in C. A polynomial has n coefficients, the leading one first. */

/* Writes the quotient by x - root and then the remainder, which it returns. It may write over its input. */
static inline cs_complex cs_divide_by_root(int n, const cs_complex *c, cs_complex root, cs_complex *out)
{
    cs_complex value = out[0] = c[0];
    for (int k = 1; k < n; k++) out[k] = value = cs_times_plus(value, root, c[k]);
    return value;
}

/* The same in double-doubles. */
static cs_complex cs_wide_divide_by_root(
    int n, const cs_complex_wide *c, cs_complex_wide root, cs_complex_wide *out)
{
    out[0] = c[0];
    for (int k = 1; k < n; k++) out[k] = cs_complex_wide_add(cs_complex_wide_multiply(out[k - 1], root), c[k]);
    return cs_to_double(out[n - 1]);
}

static inline double cs_size_of_terms(int n, const cs_complex *c, cs_complex x)
{
    const double radius = sqrt(cs_dot(x, x));
    double size = 0;
    for (int k = 0; k < n; k++) size = size * radius + cs_size(c[k]);
    return size;
}

/* The value plus the square root that does not cancel against it. */
static inline cs_complex cs_away_from_zero(cs_complex value, cs_complex square)
{
    const cs_complex root = cs_sqrt(square);
    return cs_dot(value, root) < 0 ? value - root : value + root;
}

/* Step number `count` of Laguerre's method, from the first three Taylor coefficients. */
static inline cs_complex cs_laguerre_step(
    int degree, cs_complex value, cs_complex slope, cs_complex bend, int count)
{
    const cs_complex square = (degree - 1.0) * ((degree - 1.0) * slope * slope - 2.0 * degree * value * bend);
    const cs_complex step = cs_divide(-1.0 * degree * value, cs_away_from_zero(slope, square));
    /* Some root is within |value|^(1/degree). Longer steps, and whole ones for ever, can go round in
     * circles. */
    double length = 1;
    for (int k = 0; k < degree; k++) length *= cs_size(step) / 2;
    if (!(length <= cs_size(value))) return cs_exp(cs_number(log(cs_size(value)) / degree, count));
    return count % 10 ? step : 0.6 * step;
}

static inline void cs_quadratic_roots(cs_complex b, cs_complex c, cs_complex *out)
{
    out[1] = cs_away_from_zero(-0.5 * b, 0.25 * b * b - c);
    out[0] = out[1] == 0.0 ? out[1] : cs_divide(c, out[1]);
}

/* The roots of a monic polynomial. Small ones come first, since dividing those out leaves the others in
 * place. */
static void cs_polynomial_roots(int n, const cs_complex *c, cs_complex *out)
{
    cs_complex rest[cs_LONGEST + 1], work[cs_LONGEST + 1];
    cs_complex mirror = 0.0;
    int is_real = 1;
    for (int k = 1; k < n; k++) is_real &= cs_im(c[k]) == 0;
    for (; n > 3; n--, c = rest) {
        cs_complex root = mirror;
        for (int count = 1; count < 80; count++) {
            const cs_complex value = cs_divide_by_root(n, c, root, work);
            if (!(cs_size(value) > n * 2.2e-16 * cs_size_of_terms(n, c, root))) break;
            const cs_complex slope = cs_divide_by_root(n - 1, work, root, work);
            root += cs_laguerre_step(n - 1, value, slope, cs_divide_by_root(n - 2, work, root, work), count);
        }
        cs_divide_by_root(n, c, *out++ = root, rest);
        /* The roots of a real polynomial come in pairs. */
        mirror = is_real && mirror == 0.0 && fabs(cs_im(root)) > 1e-8 * cs_size(root) ? cs_conjugate(root)
            : 0.0;
    }
    cs_quadratic_roots(c[1], c[2], out);
}

/* The polynomial's slope at a root, by which a change in its value moves that root over the time t. Roots
 * within 1 / t of each other may each move far, but that cancels in a symmetric function. */
static inline double cs_slope_at(int n, const cs_complex *roots, int place, double t)
{
    double slope = 1;
    for (int k = 0; k < n; k++)
        if (k != place) slope *= 0.7 * cs_size(roots[place] - roots[k]) + 1 / fabs(t);
    return slope;
}

/* By how many roundings the mode of a root may be off. The sizes bound those of the coefficients. */
static inline double cs_mode_blur(double radius, int n, const double *sizes, double slope, double t)
{
    double size = radius + sizes[1];
    for (int k = 2; k < n; k++) size = size * radius + sizes[k];
    const double ratio = size / (slope * radius + 1e-300);
    /* A few roundings of the root weigh no more than those of the time. */
    return 2 + ratio + (ratio > 32 ? size / slope * fabs(t) : 0);
}

/* A root's residual counts as an error of the constant coefficient. */
static inline void cs_root_blurs(
    int n, const cs_complex *c, const double *sizes, const cs_complex *roots, double t, double *out)
{
    double own[cs_LONGEST + 1];
    for (int k = 0; k < n; k++) own[k] = sizes[k];
    for (int place = 0; place < n - 1; place++) {
        cs_complex value = roots[place] + c[1];
        for (int k = 2; k < n; k++) value = cs_times_plus(value, roots[place], c[k]);
        own[n - 1] = sizes[n - 1] + 4.5e15 * cs_size(value);
        out[place] = cs_mode_blur(sqrt(cs_dot(roots[place], roots[place])), n, own,
            cs_slope_at(n - 1, roots, place, t), t);
    }
}

/* The roots in double-doubles. They are NAN if even those can't place them, as seen over the time t. */
static void cs_wide_roots(int n, const cs_complex_wide *c, double t, cs_complex_wide *out)
{
    cs_complex plain[cs_LONGEST + 1], left[cs_LONGEST + 1], roots[cs_LONGEST];
    cs_complex_wide rest[cs_LONGEST + 1], work[cs_LONGEST + 1];
    for (int k = 0; k < n; k++) plain[k] = cs_to_double(rest[k] = c[k]);
    cs_polynomial_roots(n, plain, roots);
    for (int place = 0, size = n; size > 2; place++, size--) {
        out[place] = cs_complex_widen(roots[place]);
        for (int k = 0; k < size; k++) left[k] = cs_to_double(rest[k]);
        for (int count = 1;; count++) {
            const cs_complex value = cs_wide_divide_by_root(size, rest, out[place], work);
            const double size_of_terms = cs_size_of_terms(size, left, cs_to_double(out[place]));
            if (count == 80 || !(cs_size(value) > size * 1e-31 * size_of_terms)) break;
            const cs_complex slope = cs_wide_divide_by_root(size - 1, work, out[place], work);
            const cs_complex bend = cs_wide_divide_by_root(size - 2, work, out[place], work);
            const cs_complex step = cs_laguerre_step(size - 1, value, slope, bend, count);
            out[place] = cs_complex_wide_add(out[place], cs_complex_widen(step));
        }
        for (int k = 0; k < size; k++) rest[k] = work[k];
    }
    out[n - 2] = cs_complex_wide_negate(rest[1]);
    for (int k = 0; k < n - 1; k++) roots[k] = cs_to_double(out[k]);
    for (int k = 0; k < n - 1; k++) {
        const double error = 5e-32 * cs_size_of_terms(n, plain, roots[k]) / cs_slope_at(n - 1, roots, k, t);
        if ((error - 1e-14 * cs_size(roots[k])) * fabs(t) > 1e-11) out[k].re.high = NAN;
    }
}

/* The roots by real and then imaginary part. With `must_differ`, those that all but coincide are NAN. */
static void cs_sorted_roots(int n, const cs_complex_wide *c, int must_differ, cs_complex *out)
{
    cs_complex_wide found[cs_LONGEST];
    if (n > 2) cs_wide_roots(n, c, 0, found);
    else found[0] = cs_complex_wide_negate(c[1]);
    for (int k = 0, place; k < n - 1; k++) {
        /* Cuts lie along the axes, so a root that only rounding keeps off an axis is put on it. */
        const double x = found[k].re.high, y = found[k].im.high, blur = 1e-20 * (fabs(x) + fabs(y));
        const cs_complex z = cs_number(fabs(x) <= blur ? 0 : x, fabs(y) <= blur ? 0 : y);
        for (place = k; place > 0; place--) {
            const cs_complex gap = out[place - 1] - z;
            if ((fabs(cs_re(gap)) > 1e5 * blur ? cs_re(gap) : cs_im(gap)) <= 0) break;
            out[place] = out[place - 1];
        }
        out[place] = z;
    }
    for (int k = 0; k < (n - 1) * must_differ; k++)
        for (int other = 0; other < k; other++)
            if (cs_size(out[k] - out[other]) <= 1e-7 * cs_size(out[k])) out[k] = cs_number(NAN, NAN);
}

/* The sums for the tops 1, x, x^2 and so on, and then a bound on the error of each, in roundings. */
static inline void cs_mode_moments(
    int n, const cs_complex *z, const cs_complex *growths, const double *blurs, double t, int orders,
    cs_complex *out)
{
    cs_complex weights[cs_LONGEST * cs_LONGEST], *own = weights;
    cs_complex_mode_weights(n, z, growths, t, orders, weights);
    for (int j = 0; j < 2 * orders; j++) out[j] = 0.0;
    for (int k = 0; k < n; k++, own += orders)
        for (int j = 0; j < orders; j++) {
            out[j] += own[0], out[orders + j] += cs_size(own[0]) * blurs[k];
            for (int i = 1; i < orders - j; i++) own[i - 1] = cs_times_plus(z[k], own[i - 1], own[i]);
        }
}

/* The sum in Newton's form, with the top's differences in double-doubles, and the size of its terms. */
static void cs_wide_sum(
    int n, const cs_complex_wide *top, int n_nodes, const cs_complex_wide *z, const cs_complex *weights,
    cs_complex *out)
{
    cs_complex_wide rest[cs_LONGEST];
    double sizes[cs_LONGEST];
    out[0] = out[1] = 0.0;
    for (int k = 0, left = 0; k < n_nodes; k++, left--) {
        const cs_complex_wide node = z[(int)cs_re(weights[n_nodes + k])];
        if (weights[2 * n_nodes + k] != 0.0)
            for (left = 0; left < n; left++) sizes[left] = cs_size(cs_to_double(rest[left] = top[left]));
        if (left < 1) continue;
        const cs_complex value = cs_wide_divide_by_root(left, rest, node, rest);
        for (int i = 1; i < left; i++) sizes[i] += sizes[i - 1] * cs_size(cs_to_double(node));
        /* What is still all rounding belongs to a mode that these values of the parameters take out. */
        if (cs_size(value) <= 5e-29 * sizes[left - 1]) continue;
        out[0] += value * weights[k], out[1] += cs_size(value * weights[k]);
    }
}

/* mean +- sqrt(square) in double-doubles. The smaller is the product over the larger. */
static void cs_wide_pair(
    cs_complex_wide mean, cs_complex_wide square, cs_complex_wide product, cs_complex_wide *out)
{
    const cs_complex rough = cs_sqrt(cs_to_double(square));
    const cs_complex root = cs_dot(cs_to_double(mean), rough) < 0 ? -rough : rough;
    const cs_complex_wide rounded = cs_complex_wide_multiply(cs_complex_widen(root), cs_complex_widen(-root));
    const cs_complex step = root == 0.0 ? root
        : cs_to_double(cs_complex_wide_add(square, rounded)) / (2.0 * root);
    out[0] = cs_complex_wide_add(cs_complex_wide_add(mean, cs_complex_widen(root)), cs_complex_widen(step));
    out[1] = cs_to_double(out[0]) == 0.0 ? out[0]
        : cs_complex_wide_multiply(product, cs_complex_wide_invert(out[0]));
}
