//! The 8x8 forward DCT, on eight columns at once so that it vectorises.

use std::array::from_fn;

use mozjpeg_rs::consts::JPEG_NATURAL_ORDER;

/// Samples in rows.
pub(super) type Samples = [[f32; 8]; 8];

/// `cos(k pi / 16) / 2` for k = 1 to 7.
const HALF_COSINES: [f32; 7] = [
    0.490_392_64,
    0.461_939_77,
    0.415_734_8,
    0.353_553_4,
    0.277_785_12,
    0.191_341_72,
    0.097_545_16,
];

/// Transforms each column, and returns the result transposed.
fn columns(rows: &Samples) -> Samples {
    let [c1, c2, c3, c4, c5, c6, c7] = HALF_COSINES;
    let mut out = [[0.0; 8]; 8];
    for x in 0..8 {
        let [s0, s1, s2, s3] = from_fn(|y| rows[y][x] + rows[7 - y][x]);
        let [d0, d1, d2, d3] = from_fn(|y| rows[y][x] - rows[7 - y][x]);
        out[0][x] = c4 * (s0 + s3 + (s1 + s2));
        out[4][x] = c4 * (s0 + s3 - (s1 + s2));
        out[2][x] = c2 * (s0 - s3) + c6 * (s1 - s2);
        out[6][x] = c6 * (s0 - s3) - c2 * (s1 - s2);
        out[1][x] = c1 * d0 + c3 * d1 + c5 * d2 + c7 * d3;
        out[3][x] = c3 * d0 - c7 * d1 - c1 * d2 - c5 * d3;
        out[5][x] = c5 * d0 - c1 * d1 + c7 * d2 + c3 * d3;
        out[7][x] = c7 * d0 - c5 * d1 + c3 * d2 - c1 * d3;
    }
    from_fn(|y| from_fn(|x| out[x][y]))
}

/// The coefficients in zigzag order. The transform is orthonormal, so errors keep their size.
pub(super) fn forward(samples: &Samples) -> [f32; 64] {
    let natural = columns(&columns(samples));
    from_fn(|index| natural.as_flattened()[JPEG_NATURAL_ORDER[index] & 63])
}

/// Undoes [`columns`].
fn columns_back(rows: &Samples) -> Samples {
    let [c1, c2, c3, c4, c5, c6, c7] = HALF_COSINES;
    let mut out = [[0.0; 8]; 8];
    for x in 0..8 {
        let [f0, f1, f2, f3, f4, f5, f6, f7] = from_fn(|y| rows[y][x]);
        let sum = c4 * (f0 + f4);
        let difference = c4 * (f0 - f4);
        let wide = c2 * f2 + c6 * f6;
        let narrow = c6 * f2 - c2 * f6;
        let even = [
            sum + wide,
            difference + narrow,
            difference - narrow,
            sum - wide,
        ];
        let odd = [
            c1 * f1 + c3 * f3 + c5 * f5 + c7 * f7,
            c3 * f1 - c7 * f3 - c1 * f5 - c5 * f7,
            c5 * f1 - c1 * f3 + c7 * f5 + c3 * f7,
            c7 * f1 - c5 * f3 + c3 * f5 - c1 * f7,
        ];
        for y in 0..4 {
            out[y][x] = even[y] + odd[y];
            out[7 - y][x] = even[y] - odd[y];
        }
    }
    from_fn(|y| from_fn(|x| out[x][y]))
}

/// The samples of coefficients that are in rows, not in zigzag order.
pub(super) fn inverse(natural: &Samples) -> Samples {
    columns_back(&columns_back(natural))
}

#[cfg(test)]
mod tests {
    use std::f32::consts::PI;

    use super::*;

    #[test]
    fn each_basis_function_gives_one_coefficient() {
        let wave = |k: usize, n: usize| {
            let gain = if k == 0 { 0.125f32.sqrt() } else { 0.5 };
            gain * (PI * k as f32 * (2 * n + 1) as f32 / 16.0).cos()
        };
        for (zigzag, natural) in JPEG_NATURAL_ORDER.into_iter().enumerate() {
            let coefficients = forward(&from_fn(|y| {
                from_fn(|x| wave(natural / 8, y) * wave(natural % 8, x))
            }));
            let back = inverse(&from_fn(|y| from_fn(|x| f32::from(y * 8 + x == natural))));
            assert!((back[2][5] - wave(natural / 8, 2) * wave(natural % 8, 5)).abs() < 1e-5);
            for (index, found) in coefficients.into_iter().enumerate() {
                assert!(
                    (found - f32::from(index == zigzag)).abs() < 1e-5,
                    "basis {natural}, coefficient {index}"
                );
            }
        }
    }
}
