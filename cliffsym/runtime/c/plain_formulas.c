/* What a plain formula calls where it has lost its digits to a small divisor. */

typedef void (*cs_formula)(const cs_complex *arguments, cs_complex *values);

/* Where the formula is analytic, its value is its mean over a circle, and on a wide one nothing cancels. Each
 * argument goes round in turn, and then all do. A circle counts if it also gives the formula at a point inside.
 * The sizes bound the errors of the values, in roundings. */
static void cs_mend(
    cs_formula formula, int n, const double *at, int n_values, cs_complex *values, double *sizes)
{
    enum { POINTS = 32 };
    cs_complex x[cs_LONGEST], found[cs_LONGEST], mean[cs_LONGEST], miss[cs_LONGEST], direction[cs_LONGEST];
    for (int moved = 0; moved <= n; moved++) {
        double largest = 0, greatest[cs_LONGEST], scale = 0;
        int is_lost = 0;
        for (int j = 0; j < n_values; j++)
            if (sizes[j] < 1e15 * cs_size(values[j])) largest = fmax(largest, cs_size(values[j]));
        for (int j = 0; j < n_values; j++) is_lost |= !(sizes[j] <= 1e5 * largest + 1e-280);
        if (!is_lost) return;
        for (int k = 0; k < n; k++) {
            direction[k] = moved == n ? cs_number(cos(2.4 * k), sin(2.4 * k)) : moved == k ? 1.0 : 0.0;
            if (moved == n || moved == k) scale = fmax(scale, fabs(at[k]));
        }
        double radius = 4 * fmax(scale, 1);
        for (int tries = 0; tries < 40 && radius > 1e-4 * scale; tries++, radius /= 4) {
            for (int j = 0; j < n_values; j++) mean[j] = miss[j] = greatest[j] = 0;
            for (int i = 0; i <= POINTS; i++) {
                const double angle = 6.283185307179586 * (i + 0.3) / POINTS;
                const cs_complex u = i < POINTS ? cs_number(cos(angle), sin(angle)) : 0.3;
                const cs_complex weight = i < POINTS ? cs_divide(u, u - 0.3) * (1.0 / POINTS) : -1.0;
                for (int k = 0; k < n; k++) x[k] = at[k] + u * radius * direction[k];
                formula(x, found);
                for (int j = 0; j < n_values; j++) {
                    mean[j] += found[j] * (i < POINTS ? 1.0 / POINTS : 0), miss[j] += found[j] * weight;
                    greatest[j] = fmax(greatest[j], cs_size(found[j]));
                }
            }
            for (int j = 0; j < n_values; j++) {
                const double size = greatest[j] + 1e16 * cs_size(miss[j]);
                /* A weak pole passes the test, but then the formula's own value is far from the mean. */
                const int disagrees = cs_size(mean[j] - values[j]) > 1e-15 * (size + sizes[j]);
                if (!(size <= 1e4 * greatest[j] && size < HUGE_VAL) || size >= sizes[j] || disagrees) continue;
                values[j] = fabs(cs_im(mean[j])) <= 1e-15 * size ? cs_re(mean[j]) : mean[j], sizes[j] = size;
            }
        }
    }
}
