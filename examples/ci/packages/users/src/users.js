exports.initials = name => name.replace(/(\S)\S*\s*/g, '$1');
