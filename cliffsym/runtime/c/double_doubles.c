/* double_doubles.py in C. */

/* The sum high + low, in which low is what rounding took from high: twice the digits of a double. */
typedef struct { double high, low; } cs_wide;

static inline cs_wide cs_widen(double value, double correction)
{
    const cs_wide sum = {value + correction, correction - ((value + correction) - value)};
    return sum;
}

static inline cs_wide cs_wide_add(cs_wide x, cs_wide y)
{
    const double total = x.high + y.high, share = total - x.high;
    return cs_widen(total, (x.high - (total - share)) + (y.high - share) + (x.low + y.low));
}

static inline cs_wide cs_wide_multiply(cs_wide x, cs_wide y)
{
    const double product = x.high * y.high;
    return cs_widen(product, fma(x.high, y.high, -product) + (x.high * y.low + x.low * y.high));
}

static inline cs_wide cs_wide_negate(cs_wide x) { x.high = -x.high; x.low = -x.low; return x; }

static inline cs_wide cs_wide_invert(cs_wide x)
{
    const double inverse = 1 / x.high;
    return cs_widen(inverse, (fma(-x.high, inverse, 1) - x.low * inverse) * inverse);
}

typedef struct { cs_wide re, im; } cs_complex_wide;

static inline cs_complex_wide cs_wide_number(cs_wide re, cs_wide im)
{
    const cs_complex_wide z = {re, im};
    return z;
}

static inline cs_complex_wide cs_from_real(cs_wide x) { return cs_wide_number(x, cs_widen(0, 0)); }

static inline cs_complex_wide cs_complex_widen(cs_complex z)
{
    const cs_complex_wide wide = {{cs_re(z), 0}, {cs_im(z), 0}};
    return wide;
}

static inline cs_complex cs_to_double(cs_complex_wide z) { return cs_number(z.re.high, z.im.high); }

static inline cs_complex_wide cs_complex_wide_add(cs_complex_wide x, cs_complex_wide y)
{
    return cs_wide_number(cs_wide_add(x.re, y.re), y.im.high == 0 ? x.im : cs_wide_add(x.im, y.im));
}

static inline cs_complex_wide cs_complex_wide_multiply(cs_complex_wide x, cs_complex_wide y)
{
    const cs_wide along = cs_wide_multiply(x.re, y.re);
    if (x.im.high == 0 && y.im.high == 0) return cs_wide_number(along, x.im);
    return cs_wide_number(cs_wide_add(along, cs_wide_negate(cs_wide_multiply(x.im, y.im))),
        cs_wide_add(cs_wide_multiply(x.re, y.im), cs_wide_multiply(x.im, y.re)));
}

static inline cs_complex_wide cs_complex_wide_negate(cs_complex_wide z)
{
    return cs_wide_number(cs_wide_negate(z.re), cs_wide_negate(z.im));
}

static inline cs_complex_wide cs_complex_wide_invert(cs_complex_wide z)
{
    const cs_wide norm = cs_wide_add(cs_wide_multiply(z.re, z.re), cs_wide_multiply(z.im, z.im));
    return cs_complex_wide_multiply(cs_wide_number(z.re, cs_wide_negate(z.im)),
        cs_from_real(cs_wide_invert(norm)));
}
