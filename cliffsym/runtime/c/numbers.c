/* What the C format copies. Each block between blank lines defines one name that starts with cs_, and
 * uses only those above it. Of NAME and complex_NAME, the first is called where all arguments are real.
 * An int called n or n_NAME is the length of the array after it, and `out` gets a list of results.
 * <complex.h> is left out, since it would define I. */

#ifdef __cplusplus
#include <complex>
typedef std::complex<double> cs_complex;
#else
typedef double _Complex cs_complex;
#endif

static inline double cs_re(cs_complex z) { return ((double *)&z)[0]; }

static inline double cs_im(cs_complex z) { return ((double *)&z)[1]; }

static inline cs_complex cs_number(double re, double im)
{
    cs_complex z = re;
    ((double *)&z)[1] = im;
    return z;
}

static inline double cs_size(cs_complex z) { return fabs(cs_re(z)) + fabs(cs_im(z)); }

static inline double cs_abs(cs_complex z) { return hypot(cs_re(z), cs_im(z)); }

static inline double cs_dot(cs_complex x, cs_complex y) { return cs_re(x) * cs_re(y) + cs_im(x) * cs_im(y); }

/* NAN unless the imaginary part is only rounding. */
static inline double cs_real(cs_complex z, double size)
{
    return fabs(cs_im(z)) <= 1e-9 * fmax(fabs(cs_re(z)), size) ? cs_re(z) : NAN;
}

static inline cs_complex cs_conjugate(cs_complex z) { return cs_number(cs_re(z), -cs_im(z)); }

/* x y + z, without the compiler's search for infinities. */
static inline cs_complex cs_times_plus(cs_complex x, cs_complex y, cs_complex z)
{
    return z + cs_number(cs_re(x) * cs_re(y) - cs_im(x) * cs_im(y), cs_re(x) * cs_im(y) + cs_im(x) * cs_re(y));
}

/* Quicker than the compiler's division, which it leaves the sizes to whose squares are out of range. */
static inline cs_complex cs_divide(cs_complex x, cs_complex y)
{
    const double norm = cs_dot(y, y);
    return norm > 1e-290 && norm < 1e290 ? cs_times_plus(x, cs_conjugate(y) * (1 / norm), 0.0) : x / y;
}

static inline cs_complex cs_whole_power(cs_complex z, int count)
{
    cs_complex power = 1.0;
    for (; count; count /= 2, z *= z)
        if (count % 2) power *= z;
    return power;
}

/* On the cut it takes the value from above, whatever the sign of zero. */
static inline cs_complex cs_sqrt(cs_complex z)
{
    const double x = cs_re(z), y = cs_im(z), norm = x * x + y * y;
    if (y == 0) return x < 0 ? cs_number(0, sqrt(-x)) : cs_number(sqrt(x), 0);
    const double large = sqrt(((norm > 1e-290 && norm < 1e290 ? sqrt(norm) : hypot(x, y)) + fabs(x)) / 2);
    const double small = fabs(y) / (2 * large);
    return cs_number(x < 0 ? small : large, copysign(x < 0 ? large : small, y));
}

static inline double cs_arg(cs_complex z) { return atan2(cs_im(z) + 0.0, cs_re(z) + 0.0); }

static inline cs_complex cs_log(cs_complex z) { return cs_number(log(cs_abs(z)), cs_arg(z)); }

static inline cs_complex cs_exp(cs_complex z)
{
    const double growth = cs_re(z) < -746 ? 0 : exp(cs_re(z)), angle = cs_im(z);
    return angle == 0 || growth == 0 ? cs_number(growth, 0)
        : cs_number(growth * cos(angle), growth * sin(angle));
}

static inline cs_complex cs_power(cs_complex x, cs_complex y)
{
    const double base = cs_re(x), power = cs_re(y);
    if (cs_im(x) == 0 && cs_im(y) == 0 && (base >= 0 || power == floor(power))) return pow(base, power);
    return cs_exp(y * cs_log(x));
}

static inline cs_complex cs_sin(cs_complex z)
{
    return cs_number(sin(cs_re(z)) * cosh(cs_im(z)), cos(cs_re(z)) * sinh(cs_im(z)));
}

static inline cs_complex cs_cos(cs_complex z)
{
    return cs_number(cos(cs_re(z)) * cosh(cs_im(z)), -sin(cs_re(z)) * sinh(cs_im(z)));
}

static inline cs_complex cs_sinh(cs_complex z)
{
    return cs_number(sinh(cs_re(z)) * cos(cs_im(z)), cosh(cs_re(z)) * sin(cs_im(z)));
}

static inline cs_complex cs_cosh(cs_complex z)
{
    return cs_number(cosh(cs_re(z)) * cos(cs_im(z)), sinh(cs_re(z)) * sin(cs_im(z)));
}

static inline cs_complex cs_tanh(cs_complex z)
{
    return fabs(cs_re(z)) > 20 ? cs_number(copysign(1, cs_re(z)), 0) : cs_sinh(z) / cs_cosh(z);
}

static inline cs_complex cs_tan(cs_complex z) { return cs_number(0, -1) * cs_tanh(cs_number(0, 1) * z); }

static inline cs_complex cs_atan2(cs_complex y, cs_complex x)
{
    if (cs_im(x) == 0 && cs_im(y) == 0) return atan2(cs_re(y) + 0.0, cs_re(x) + 0.0);
    return cs_number(0, -1) * cs_log((x + cs_number(0, 1) * y) / cs_sqrt(x * x + y * y));
}

static inline cs_complex cs_sign(cs_complex z) { return z == 0.0 ? z : z / cs_abs(z); }

/* Unlike fmax, it does not hide a NAN. */
static inline double cs_max(double x, double y) { return x > y || x != x ? x : y; }

/* Unlike fmin, it does not hide a NAN. */
static inline double cs_min(double x, double y) { return x < y || x != x ? x : y; }
