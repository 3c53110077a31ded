/* clusters.py in C. cs_LONGEST bounds the length of every list. */

/* The inverse Laplace transform of top(x) / ((x - z[0]) ... (x - z[n - 1])) is the sum of out[k * orders + j]
 * times Taylor coefficient j of the top at z[k]. Close nodes share a series, so no small gap divides. */
static void cs_mode_weights(int n, const double *z, const double *growths, double t, int orders, double *out)
{
    int at[cs_LONGEST]; /* the slowest mode first */
    for (int k = 0, i; k < n; at[i] = k++)
        for (i = k; i > 0 && (z[k] - z[at[i - 1]]) * t > 0; i--) at[i] = at[i - 1];
    for (int k = 0; k < n * orders; k++) out[k] = 0;
    for (int first = 0, m; first < n && growths[at[first]] != 0; first += m) {
        double x[cs_LONGEST], term[cs_LONGEST], sum[cs_LONGEST + 1];
        for (m = 0; first + m < n; m++) {
            x[m] = z[at[first + m]], sum[m] = term[m] = 0;
            if (m && x[m] != x[m - 1] && !(fabs((x[m] - x[m - 1]) * t) < n / 2.0 - 0.9)) break;
        }
        const double last = x[m - 1];
        sum[m] = 0, sum[m - 1] = term[m - 1] = growths[at[first + m - 1]];
        for (int p = 1; m > 1 && (p < m || fabs(term[0]) > 1e-16 * fabs(sum[0])); p++, term[m - 1] = 0)
            for (int k = p < m ? m - 1 - p : 0; k < m - 1; k++)
                sum[k] += term[k] = ((x[k] - last) * term[k] + term[k + 1]) * (t / p);
        for (int i = 0; i < n; i++)
            for (int k = m - 1; k >= 0 && (i < first || i >= first + m); k--)
                sum[k] = (sum[k] - sum[k + 1]) * (1 / (x[k] - z[at[i]]));
        out[at[first] * orders] = sum[0];
        for (int j = 1; j < orders; out[at[first] * orders + j++] = sum[0])
            for (int k = 0; k < m; k++) sum[k] = (x[k] - x[0]) * sum[k] + sum[k + 1];
    }
}

/* The same for the top 1. It follows from the sums without the nodes a and b, and the gap a - b, unless
 * they cancel. */
static inline double cs_joined_modes(
    double gap, double without_a, double without_b, int n, const double *z, const double *growths, double t)
{
    double weights[cs_LONGEST], sum = 0;
    if (fabs(without_b - without_a) * (n + 2) > fabs(without_b + without_a) * (n - 2) + 1e-280)
        return (without_b - without_a) / gap;
    cs_mode_weights(n, z, growths, t, 1, weights);
    for (int k = 0; k < n; k++) sum += weights[k];
    return sum;
}

/* Moves up behind at[first] the nodes that steps within the reach lead to, copies them, and counts them. */
static inline int cs_gather(int n, const cs_complex *z, int *at, int first, double reach, cs_complex *x)
{
    int m = 1;
    x[0] = z[at[first]];
    for (int member = 0; member < m; member++)
        for (int k = first + m; k < n; k++) {
            const int place = at[k];
            if (!(cs_size(z[place] - x[member]) <= reach)) continue;
            for (int i = k; i > first + m; i--) at[i] = at[i - 1];
            at[first + m] = place, x[m++] = z[place];
        }
    return m;
}

/* The weights of a cluster of m nodes x, from the divided differences of f over those from each one on. With
 * 0 orders they are those of Newton's form: n weights, n places, and n marks for the start of a cluster. */
static inline void cs_spread(
    int n, const cs_complex *z, const int *at, int first, int m, const cs_complex *x, cs_complex *sum,
    int orders, cs_complex *out)
{
    sum[m] = 0.0;
    for (int i = 0; i < n; i++)
        for (int k = m - 1; k >= 0 && (i < first || i >= first + m); k--)
            sum[k] = cs_divide(sum[k] - sum[k + 1], x[k] - z[at[i]]);
    for (int k = 0; k < m && !orders; k++)
        out[first + k] = sum[k], out[n + first + k] = at[first + k], out[2 * n + first + k] = k == 0;
    if (orders) out[at[first] * orders] = sum[0];
    for (int j = 1; j < orders && m > 1; j++) {
        for (int k = 0; k < m; k++) sum[k] = cs_times_plus(x[k] - x[0], sum[k], sum[k + 1]);
        out[at[first] * orders + j] = sum[0];
    }
}

/* Whether the textbook's weights, one for each node, cancel so little that they will do. If so it writes
 * them. */
static inline int cs_stand_alone(
    int n, const cs_complex *z, const cs_complex *growths, double t, int orders, cs_complex *out)
{
    cs_complex weights[cs_LONGEST], total = 0.0;
    double size = 0;
    for (int k = 0; k < n; k++) {
        cs_complex gaps = 1.0;
        for (int i = 0; i < n; i++) {
            if (i > k && !(cs_size(z[k] - z[i]) * fabs(t) > 0.01)) return 0;
            if (i != k) gaps = cs_times_plus(gaps, z[k] - z[i], 0.0);
        }
        total += weights[k] = cs_divide(growths[k], gaps), size += cs_size(weights[k]);
    }
    if (!(size < 300 * cs_size(total))) return 0;
    for (int k = 0; k < n; k++) out[k * orders] = weights[k];
    return 1;
}

/* The divided differences of exp(t x) over the m nodes from each one on, by a series about the last. They are
 * a column of the exponential of a bidiagonal matrix. Over a long step the terms would cancel. */
static inline void cs_exp_differences(
    int m, const cs_complex *x, cs_complex last_growth, double t, cs_complex *sum)
{
    cs_complex offset[cs_LONGEST], term[cs_LONGEST];
    double radius = 0;
    for (int k = 0; k < m - 1; k++) {
        offset[k] = x[k] - x[m - 1], sum[k] = 0.0;
        if (cs_dot(offset[k], offset[k]) > radius) radius = cs_dot(offset[k], offset[k]);
    }
    sum[m - 1] = last_growth, radius = radius == 0 ? 0 : sqrt(radius) * fabs(t);
    for (int steps = (int)(radius / 3) + 1, step = 0; m > 1 && step < steps; step++) {
        double left_out = 1;
        for (int k = 0; k < m; k++) term[k] = sum[k];
        for (int p = 1; left_out > 2e-16; p++, term[m - 1] = 0.0) {
            const double factor = t / (steps * p);
            for (int k = step || p >= m ? 0 : m - 1 - p; k < m - 1; k++)
                sum[k] += term[k] = cs_times_plus(offset[k], term[k], term[k + 1]) * factor;
            if (p >= m - 1) left_out *= radius / (steps * (p - m + 2));
        }
    }
}

/* The inverse Laplace transform of top(x) / ((x - z[0]) ... (x - z[n - 1])) is the sum of out[k * orders + j]
 * times Taylor coefficient j of the top at z[k]. Close nodes share a series, so no small gap divides. */
static void cs_complex_mode_weights(
    int n, const cs_complex *z, const cs_complex *growths, double t, int orders, cs_complex *out)
{
    int at[cs_LONGEST]; /* the slowest mode first */
    for (int k = 0; k < n * (orders ? orders : 3); k++) out[k] = 0.0;
    if (orders && cs_stand_alone(n, z, growths, t, orders, out)) return;
    for (int k = 0, i; k < n; at[i] = k++)
        for (i = k; i > 0 && cs_re(z[k] - z[at[i - 1]]) * t > 0; i--) at[i] = at[i - 1];
    for (int first = 0, m; first < n && growths[at[first]] != 0.0; first += m) {
        cs_complex x[cs_LONGEST], sum[cs_LONGEST + 1];
        m = cs_gather(n, z, at, first, (n / 2.0 - 0.9) / fabs(t), x);
        cs_exp_differences(m, x, growths[at[first + m - 1]], t, sum);
        cs_spread(n, z, at, first, m, x, sum, orders, out);
    }
}
