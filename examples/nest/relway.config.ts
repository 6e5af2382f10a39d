import { registryOf } from 'relway/nest';
import { createApp } from './create-app.js';

export default createApp({ preview: true }).then(registryOf);
