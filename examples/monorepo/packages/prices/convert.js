const RATES = {EUR: 1, CHF: 2};

exports.convert = function convert(euros, currency) {
  if (!(currency in RATES)) {
    console.error(`No rate for ${currency}`);
    process.exit(1);
  }
  return euros * RATES[currency];
};
