//! Colours and sizes. `www/plots.css` repeats the methods' colours for the controls, and a test
//! checks that they agree.

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Colour {
    pub rgb: [u8; 3],
    pub(super) alpha: f64,
}

impl Colour {
    pub(super) const fn hex(hex: u32) -> Self {
        let [_, red, green, blue] = hex.to_be_bytes();
        Self {
            rgb: [red, green, blue],
            alpha: 1.0,
        }
    }

    pub fn faded(self, alpha: f64) -> Self {
        Self {
            alpha: self.alpha * alpha,
            ..self
        }
    }

    /// `#rrggbb`, without the opacity.
    pub fn css(self) -> String {
        let [red, green, blue] = self.rgb;
        format!("#{red:02x}{green:02x}{blue:02x}")
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hue {
    Blue,
    Green,
    Purple,
    Amber,
    Olive,
}

/// A colour by its role. The theme gives its RGB value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ink {
    /// One of the curves that a figure compares.
    Series(Hue),
    /// A series' colour, blended toward the text's colour if the flag is set, and else toward the
    /// background's.
    Shade(Hue, bool),
    /// Red: divergence, growth and spurious Ritz values, and nothing else.
    Unstable,
    Reference,
    /// For regions and guides, which must not be taken for a series.
    Sand,
    Slate,
    Text,
    Muted,
    Grid,
    /// The background.
    Paper,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Theme {
    pub dark: bool,
    /// Enlarges type and lines, for a projector.
    pub scale: f64,
}

/// Viridis (van der Walt and Smith, CC0) at nine even stops. It has no red.
const SEQUENTIAL: [u32; 9] = [
    0x440154, 0x472d7b, 0x3b528b, 0x2c728e, 0x21918c, 0x28ae80, 0x5ec962, 0xaddc30, 0xfde725,
];

impl Theme {
    pub const LIGHT: Self = Self {
        dark: false,
        scale: 1.0,
    };

    /// The hues are Okabe and Ito's, adjusted to a contrast of 3:1 on each theme's background.
    pub fn colour(&self, ink: Ink) -> Colour {
        let (light, dark) = match ink {
            Ink::Shade(hue, is_strong) => {
                let (toward, fraction) = if is_strong {
                    (Ink::Text, 0.62)
                } else {
                    (Ink::Paper, 0.3)
                };
                let stops = [Ink::Series(hue), toward].map(|ink| {
                    let [red, green, blue] = self.colour(ink).rgb;
                    u32::from_be_bytes([0, red, green, blue])
                });
                return blend(&stops, fraction);
            }
            Ink::Series(Hue::Blue) => (0x0b63b6, 0x5cb0ff),
            Ink::Series(Hue::Green) => (0x008c66, 0x35c79a),
            Ink::Series(Hue::Purple) => (0xb0509f, 0xe595d6),
            Ink::Series(Hue::Amber) => (0xc47f00, 0xf0b53c),
            Ink::Series(Hue::Olive) => (0x5f5420, 0xd9d6a8),
            Ink::Unstable => (0xd01c2c, 0xff6b6b),
            Ink::Reference => (0x8d939c, 0x98a0ac),
            Ink::Sand => (0x9c8350, 0xbfa670),
            Ink::Slate => (0x5b6878, 0x9dabbd),
            Ink::Text => (0x1f2329, 0xe6e8eb),
            Ink::Muted => (0x5c636d, 0xa3aab4),
            Ink::Grid => (0xe9eaec, 0x2b2f36),
            Ink::Paper => (0xffffff, 0x171a1f),
        };
        Colour::hex(if self.dark { dark } else { light })
    }

    /// The size of all type in a figure, in pixels.
    pub(super) fn font_size(&self) -> f64 {
        11.5 * self.scale
    }

    /// The distance between lines of type.
    pub(super) fn line_height(&self) -> f64 {
        (17.0 * self.scale).round()
    }
}

/// The sequential palette at a fraction from 0 to 1.
pub(super) fn sequential(fraction: f64) -> Colour {
    blend(&SEQUENTIAL, fraction)
}

/// The diverging palette: blue below a half and red above. `is_above` chooses the side, which
/// matters for a value at the very middle.
pub(super) fn split(fraction: f64, is_above: bool) -> Colour {
    match is_above {
        true => blend(&[0xf4a9a0, 0xd6403f, 0x7d0d1c], 2.0 * fraction - 1.0),
        false => blend(&[0x5d94c9, 0xa9c9e6, 0xeaf2fa], 2.0 * fraction),
    }
}

fn blend(stops: &[u32], fraction: f64) -> Colour {
    let position = fraction.clamp(0.0, 1.0) * (stops.len() - 1) as f64;
    let index = (position as usize).min(stops.len() - 2);
    let [from, to] = [index, index + 1].map(|i| Colour::hex(stops[i]).rgb.map(f64::from));
    let along = position - index as f64;
    Colour {
        rgb: [0, 1, 2].map(|i| (from[i] + along * (to[i] - from[i])).round() as u8),
        alpha: 1.0,
    }
}
