extends: varying
multiply: 54
add: { distribution: linear, min: 8, max: 18 }
