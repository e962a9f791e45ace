/** What indi-allsky keeps under its images folder, by its source. */

const CAMERA = "ccd_7f0c1a52-9d3e-4b6a-8c21-0e5d4f3a2b19";
const HOUR = "20250128/night/28_22";

export const INDI_ALLSKY = {
  /** The best file of each exposure. */
  frames: [
    `${CAMERA}/fits/${HOUR}/ccd1_20250128_220000.fit.gz`,
    `export/${CAMERA}/${HOUR}/raw_ccd1_20250128_220100.png`,
    `${CAMERA}/exposures/${HOUR}/ccd1_20250128_220200.jpg`,
    `${CAMERA}/exposures/${HOUR}/ccd1_20250128_220300.webp`,
    `ccd_0a0c1a52-9d3e-4b6a-8c21-0e5d4f3a2b19/exposures/${HOUR}/ccd2_20250128_220000.jpg`,
  ],
  others: [
    `${CAMERA}/exposures/${HOUR}/ccd1_20250128_220000.jpg`,
    `${CAMERA}/exposures/${HOUR}/ccd1_20250128_220100.jpg`,
    `export/${CAMERA}/${HOUR}/raw_ccd1_20250128_220000.png`,
    `export/${CAMERA}/${HOUR}/raw_ccd1_20250128_220200.jpg`,
    `${CAMERA}/exposures/${HOUR}/thumbnails/0b1c.jpg`,
    `${CAMERA}/realtime_keogram.jpg`,
    "scratch/tmpab12_timelapse/1738101600.jpg",
    "darks/dark_ccd1_16bit_15s_gain8_bin1_5c_20250101_120000.fit",
    "mask_base.png",
    "circular_display.jpg",
    "focus.fit",
    "latest.jpg",
    "something_new.png",
  ],
};
